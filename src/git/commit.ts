import { type Bytes, decodeBinary, encodeUtf8, hasAsciiAt } from '../base/bytes.ts';
import {
  decodeAs,
  endOfLine,
  firstLineOf,
  hasTextAfterArmor,
  type Header,
  isHeader,
  NEWLINE,
  parseOid,
  type SignedBytes,
  splitHeaders,
  unfoldedValueOf,
  withoutHeaders,
} from './headers.ts';
import { type Ident, NOBODY, parseIdent } from './ident.ts';
import { type HashAlgorithm, type Oid, readTyped, type Repository } from './repository.ts';

const SUBJECT_BYTES = 200;
export const SIGNATURE_HEADER: Record<HashAlgorithm, string> = { sha1: 'gpgsig', sha256: 'gpgsig-sha256' };

export interface Commit {
  /** Null only in a malformed commit. */
  tree: Oid | null;
  parents: Oid[];
  author: Ident;
  committer: Ident;
  /** The start of the message's first line. */
  subject: string;
  messageBytes: Bytes;
  encoding: string | null;
  signed: SignedBytes | null;
  /** Whole tag objects that were merged. */
  mergetags: Bytes[];
  /** Why parsers could disagree about this commit; such a commit is never trusted. */
  malformed: string | null;
  /** Whether a signed commit holds text that git leaves out of the signed bytes. */
  hasUnsignedText: boolean;
}

type HeaderKind = 'trees' | 'parentHeaders' | 'authors' | 'committers' | 'encodings' | 'mergetags' | 'unsigned';

function sortHeaders(body: Bytes, headers: readonly Header[]): Record<HeaderKind, Header[]> {
  const sorted: Record<HeaderKind, Header[]> = {
    trees: [],
    parentHeaders: [],
    authors: [],
    committers: [],
    encodings: [],
    mergetags: [],
    unsigned: [],
  };
  for (const header of headers) {
    if (isHeader(body, header, 'tree')) sorted.trees.push(header);
    else if (isHeader(body, header, 'parent')) sorted.parentHeaders.push(header);
    else if (isHeader(body, header, 'author')) sorted.authors.push(header);
    else if (isHeader(body, header, 'committer')) sorted.committers.push(header);
    // git leaves every header that merely starts like a signature out of the signed bytes.
    else if (hasAsciiAt(body, header.start, 'gpgsig')) sorted.unsigned.push(header);
    else if (isHeader(body, header, 'encoding')) sorted.encodings.push(header);
    else if (isHeader(body, header, 'mergetag')) sorted.mergetags.push(header);
  }
  return sorted;
}

/** The encoding applies to the name alone, or it could make the email or time read otherwise than in git. */
function identOf(body: Bytes, header: Header | undefined, field: string, encoding: string | null): Ident {
  if (!header) return NOBODY;
  const ident = parseIdent(body, header.start + field.length + 1, header.lineEnd);
  if (encoding === null) return ident;
  return { ...ident, name: parseIdent(encodeUtf8(decodeAs(encoding, firstLineOf(body, header, field)))).name };
}

/** git reads parents only from the unbroken run of lines after the tree. */
function parentsOf(body: Bytes, headers: Header[], parentHeaders: Header[], hash: HashAlgorithm): Oid[] {
  const parents: Oid[] = [];
  for (let at = 0; at < parentHeaders.length; at++) {
    const header = parentHeaders[at]!;
    const oid = header.start === headers[at]!.lineEnd + 1 ? parseOid(body, header, 'parent', hash) : null;
    if (oid !== null) parents.push(oid);
  }
  return parents;
}

/** Never throws: an odd commit gets `malformed`, and whatever else could be read. */
export function parseCommit(body: Bytes, hash: HashAlgorithm): Commit {
  const { headers, messageStart } = splitHeaders(body);
  const { trees, parentHeaders, authors, committers, encodings, mergetags, unsigned } = sortHeaders(body, headers);
  const signatures = unsigned.filter((header) => isHeader(body, header, SIGNATURE_HEADER[hash]));
  const signature = signatures[0] ? unfoldedValueOf(body, signatures[0], SIGNATURE_HEADER[hash]) : null;
  const encoding = encodings[0] ? decodeBinary(firstLineOf(body, encodings[0], 'encoding')) : null;
  const tree = trees[0] ? parseOid(body, trees[0], 'tree', hash) : null;
  const parents = parentsOf(body, headers, parentHeaders, hash);

  let malformed: string | null = null;
  if (trees.length > 1) malformed = 'It has two tree headers.';
  else if (authors.length > 1) malformed = 'It has two author headers.';
  else if (committers.length > 1) malformed = 'It has two committer headers.';
  else if (signatures.length > 1) malformed = 'It has more than one signature header.';
  else if (tree === null || trees[0] !== headers[0]) malformed = 'It does not start with a tree id.';
  else if (parents.length !== parentHeaders.length) malformed = 'A parent header is unreadable or out of place.';
  else if (signatures.length > 0 && committers.length === 0) malformed = 'It has no committer.';
  else if (body.subarray(0, messageStart).includes(0)) malformed = 'Its headers hold a NUL byte.';

  return {
    tree,
    parents,
    author: identOf(body, authors[0], 'author', encoding),
    committer: identOf(body, committers[0], 'committer', encoding),
    subject: decodeAs(encoding, subjectBytes(body, messageStart)).trimEnd(),
    messageBytes: body.subarray(messageStart),
    encoding,
    signed: signature && { signature, payload: withoutHeaders(body, unsigned) },
    mergetags: mergetags.map((header) => unfoldedValueOf(body, header, 'mergetag').slice()),
    malformed,
    hasUnsignedText: signature !== null && (unsigned.length > signatures.length || hasTextAfterArmor(signature)),
  };
}

export function subjectBytes(body: Bytes, messageStart: number): Bytes {
  let start = messageStart;
  while (body[start] === NEWLINE) start++;
  return body.subarray(start, Math.min(endOfLine(body, start), start + SUBJECT_BYTES));
}

export function messageOfCommit(commit: Commit): string {
  return decodeAs(commit.encoding, commit.messageBytes);
}

export async function readCommit(repository: Repository, oid: Oid): Promise<Commit> {
  return parseCommit(await readTyped(repository.objects, oid, 'commit'), repository.hash);
}
