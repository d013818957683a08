import { type Bytes, decodeUtf8, hasAsciiAt } from '../base/bytes.ts';
import { SIGNATURE_HEADER, subjectBytes } from './commit.ts';
import {
  endOfLine,
  hasTextAfterArmor,
  firstLineOf,
  isHeader,
  parseOid,
  type SignedBytes,
  splitHeaders,
  withoutHeaders,
} from './headers.ts';
import { type Ident, NOBODY, parseIdent } from './ident.ts';
import { decodeName } from './names.ts';
import type { HashAlgorithm, Oid } from './repository.ts';

const DASH = 45;
const SIGNATURE_STARTS = ['PGP SIGNATURE', 'PGP MESSAGE', 'SIGNED MESSAGE', 'SSH SIGNATURE'].map(
  (kind) => `-----BEGIN ${kind}-----`,
);

export interface Tag {
  /** Null only in a malformed tag. */
  target: Oid | null;
  /** What it says that its target is. */
  type: string;
  /** The name inside the object, which a signature covers. */
  name: string;
  /** Null in tags from git's first months. */
  tagger: Ident | null;
  subject: string;
  messageBytes: Bytes;
  signed: SignedBytes | null;
  malformed: string | null;
  hasUnsignedText: boolean;
}

function lastSignatureStart(body: Bytes): number | null {
  let found: number | null = null;
  for (let line = 0; line < body.length; line = endOfLine(body, line) + 1) {
    if (body[line] === DASH && SIGNATURE_STARTS.some((start) => hasAsciiAt(body, line, start))) found = line;
  }
  return found;
}

/** What a tag points at, for far less than parsing it costs. */
export function targetIn(body: Bytes, hash: HashAlgorithm, headers = splitHeaders(body).headers): Oid | null {
  const header = headers.find((header) => isHeader(body, header, 'object'));
  return header ? parseOid(body, header, 'object', hash) : null;
}

/** Never throws: an odd tag gets `malformed`, and whatever else could be read. */
export function parseTag(object: Bytes, hash: HashAlgorithm): Tag {
  const signatureStart = lastSignatureStart(object);
  // Fields come from the signed part alone, even where no blank line ends the headers.
  const body = object.subarray(0, signatureStart ?? object.length);
  const signature = signatureStart === null ? null : object.subarray(signatureStart);
  const { headers, messageStart, hasNul } = splitHeaders(body);
  const values = (name: string): Bytes[] =>
    headers.filter((header) => isHeader(body, header, name)).map((header) => firstLineOf(body, header, name));
  const unsigned = headers.filter((header) =>
    Object.values(SIGNATURE_HEADER).some((name) => isHeader(body, header, name)),
  );

  const [type, name, tagger] = ['type', 'tag', 'tagger'].map((header) => values(header)[0]);
  const targetOid = targetIn(body, hash, headers);
  const repeated = ['object', 'type', 'tag', 'tagger'].find((header) => values(header).length > 1);
  const inOrder = ['object', 'type', 'tag'].every((header, at) => headers[at] && isHeader(body, headers[at], header));

  let malformed: string | null = null;
  if (repeated && signature) malformed = `It has two ${repeated} headers.`;
  else if (!inOrder || targetOid === null) malformed = 'It does not start with an object id, a type and a name.';
  // An SSH signature has no time of its own, so without a tagger no validity could be judged. git refuses it too.
  else if (!tagger && signature && hasAsciiAt(signature, 0, '-----BEGIN SSH')) malformed = 'It has no tagger.';
  else if (hasNul) malformed = 'Its headers hold a NUL byte.';

  return {
    target: targetOid,
    type: type ? decodeUtf8(type) : '',
    name: name ? decodeName(name) : '',
    tagger: tagger ? parseIdent(tagger) : null,
    subject: decodeUtf8(subjectBytes(body, messageStart)).trimEnd(),
    messageBytes: body.subarray(messageStart),
    signed: signature && { signature, payload: withoutHeaders(body, unsigned) },
    malformed,
    hasUnsignedText: signature !== null && (unsigned.length > 0 || hasTextAfterArmor(signature)),
  };
}

export function taggerOf(tag: Pick<Tag, 'tagger'>): Ident {
  return tag.tagger ?? NOBODY;
}
