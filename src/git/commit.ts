import { type Bytes, decodeBinary, encodeUtf8, hasAsciiAt, NEWLINE } from '../base/bytes.ts';
import {
  decodeAs,
  endOfLine,
  firstLineOf,
  hasTextAfterArmor,
  type Header,
  isHeader,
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

/** The first of each header that should be there once. */
interface Fields {
  tree: Header | undefined;
  author: Header | undefined;
  committer: Header | undefined;
  encoding: Header | undefined;
  /** Which of the first three are there twice. */
  repeated: readonly string[];
  parents: Oid[];
  hasStrayParent: boolean;
  mergetags: Bytes[];
  signatures: number;
}

export type CommitSignature = Pick<Commit, 'signed' | 'hasUnsignedText'>;

const NO_SIGNATURE: CommitSignature = { signed: null, hasUnsignedText: false };

const SINGLE_FIELDS = ['tree', 'author', 'committer'] as const;

function fieldsOf(body: Bytes, headers: readonly Header[], hash: HashAlgorithm): Fields {
  let tree, author, committer, encoding;
  const repeated: string[] = [];
  const parents: Oid[] = [];
  const mergetags: Bytes[] = [];
  let signatures = 0;
  let parentHeaders = 0;
  for (const header of headers) {
    if (isHeader(body, header, 'parent')) {
      // git reads parents only from the unbroken run of lines after the tree.
      const isInRun = header.start === headers[parentHeaders++]!.lineEnd + 1;
      const oid = isInRun ? parseOid(body, header, 'parent', hash) : null;
      if (oid !== null) parents.push(oid);
    } else if (isHeader(body, header, 'tree')) {
      if ((tree ??= header) !== header) repeated.push('tree');
    } else if (isHeader(body, header, 'author')) {
      if ((author ??= header) !== header) repeated.push('author');
    } else if (isHeader(body, header, 'committer')) {
      if ((committer ??= header) !== header) repeated.push('committer');
    } else if (isHeader(body, header, SIGNATURE_HEADER[hash])) signatures++;
    else if (isHeader(body, header, 'encoding')) encoding ??= header;
    else if (isHeader(body, header, 'mergetag')) mergetags.push(unfoldedValueOf(body, header, 'mergetag').slice());
  }
  const hasStrayParent = parents.length !== parentHeaders;
  return { tree, author, committer, encoding, repeated, parents, hasStrayParent, mergetags, signatures };
}

/** The encoding applies to the name alone, or it could make the email or time read otherwise than in git. */
function identOf(body: Bytes, header: Header | undefined, field: string, encoding: string | null): Ident {
  if (!header) return NOBODY;
  const ident = parseIdent(body, header.start + field.length + 1, header.lineEnd);
  if (encoding === null) return ident;
  ident.name = parseIdent(encodeUtf8(decodeAs(encoding, firstLineOf(body, header, field)))).name;
  return ident;
}

/** The first signature and what it covers. That says nothing of whether the commit is malformed. */
export function cutSignature(body: Bytes, hash: HashAlgorithm, headers = splitHeaders(body).headers): CommitSignature {
  // git leaves every header that merely starts like a signature out of the signed bytes.
  const unsigned = headers.filter((header) => hasAsciiAt(body, header.start, 'gpgsig'));
  const signatures = unsigned.filter((header) => isHeader(body, header, SIGNATURE_HEADER[hash]));
  if (signatures.length === 0) return NO_SIGNATURE;
  const signature = unfoldedValueOf(body, signatures[0]!, SIGNATURE_HEADER[hash]);
  return {
    signed: { signature, payload: withoutHeaders(body, unsigned) },
    hasUnsignedText: unsigned.length > signatures.length || hasTextAfterArmor(signature),
  };
}

/**
 * Never throws: an odd commit gets `malformed`, and whatever else could be read. With `skipsSignature`, for a commit
 * whose signature was cut out before, a sound one reads as unsigned.
 */
export function parseCommit(body: Bytes, hash: HashAlgorithm, skipsSignature = false): Commit {
  const { headers, messageStart, hasNul } = splitHeaders(body);
  const fields = fieldsOf(body, headers, hash);
  const { repeated, parents, mergetags, signatures } = fields;
  const encoding = fields.encoding ? decodeBinary(firstLineOf(body, fields.encoding, 'encoding')) : null;
  const tree = fields.tree ? parseOid(body, fields.tree, 'tree', hash) : null;

  let malformed: string | null = null;
  if (repeated.length > 0) malformed = `It has two ${SINGLE_FIELDS.find((name) => repeated.includes(name))} headers.`;
  else if (signatures > 1) malformed = 'It has more than one signature header.';
  else if (tree === null || fields.tree !== headers[0]) malformed = 'It does not start with a tree id.';
  else if (fields.hasStrayParent) malformed = 'A parent header is unreadable or out of place.';
  else if (signatures > 0 && !fields.committer) malformed = 'It has no committer.';
  else if (hasNul) malformed = 'Its headers hold a NUL byte.';

  const isSpared = signatures === 0 || (skipsSignature && malformed === null);
  const { signed, hasUnsignedText } = isSpared ? NO_SIGNATURE : cutSignature(body, hash, headers);
  return {
    tree,
    parents,
    author: identOf(body, fields.author, 'author', encoding),
    committer: identOf(body, fields.committer, 'committer', encoding),
    subject: decodeAs(encoding, subjectBytes(body, messageStart)).trimEnd(),
    messageBytes: body.subarray(messageStart),
    encoding,
    signed,
    mergetags,
    malformed,
    hasUnsignedText,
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
