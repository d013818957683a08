import { type Bytes, hasAsciiAt, NEWLINE } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';
import { visible } from '../base/wording.ts';
import type { ByteSource } from './files.ts';
import { linesOf } from './lines.ts';
import { decodeName } from './names.ts';
import { isSourceBranch } from './ref-kind.ts';
import { RefList } from './ref-list.ts';
import { type HashAlgorithm, type Oid, OID_BYTES, type Repository, type SourceNotice } from './repository.ts';

const SIGNATURE_BYTES = '# v2 git bundle\n'.length;
const REF_LINE = /^(-?)([0-9a-fA-F]{40,64})(?: (.*))?$/s;
/** These are no branches or tags. `--all` also lists the HEAD of each other work tree. */
const HEAD_AND_ITS_LIKE = /^(main-worktree\/|worktrees\/[^/]+\/|[A-Z_]{1,20}_)?HEAD$/;
export const MAKE_BUNDLE = 'git bundle create repo.bundle --all';

export interface BundleHeader {
  hash: HashAlgorithm;
  refs: Map<string, Oid>;
  head: Repository['head'];
  /** The id on its HEAD line, which is what a clone of it checks out. */
  listedHead: Oid | null;
  /** Commits that the bundle builds on and does not hold. */
  prerequisites: Oid[];
  /** Which objects were left out on purpose, such as `blob:none`. */
  filter: string | null;
  notices: SourceNotice[];
  packOffset: number;
}

export function looksLikeBundle(start: Bytes): boolean {
  return hasAsciiAt(start, 0, '# v') && hasAsciiAt(start, 4, ' git bundle');
}

function damaged(fault: string): SigtrailError {
  return new SigtrailError(
    'damaged-source',
    `The bundle ${fault}.`,
    `Download it again, or make it with: ${MAKE_BUNDLE}`,
  );
}

function unsupported(what: string): SigtrailError {
  const message = `The bundle uses ${visible(what.slice(0, 100))}, which sigtrail cannot read.`;
  return new SigtrailError(
    'unsupported-source',
    message,
    `Update sigtrail, or make a plain bundle with: ${MAKE_BUNDLE}`,
  );
}

/** Everything up to and including the empty line. */
async function readHeaderBytes(source: ByteSource): Promise<Bytes> {
  for (let length = 32 * 1024; length <= LIMITS.refListBytes; length *= 8) {
    const bytes = await source.read(0, Math.min(length, source.size));
    for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) {
      if (bytes[at + 1] === NEWLINE) return bytes.subarray(0, at + 2);
    }
    if (bytes.length < length) throw damaged('is cut off in its list of refs');
  }
  const message = `The bundle's list of refs is larger than the limit of ${LIMITS.refListBytes / 2 ** 20} MiB.`;
  throw new SigtrailError('limit-exceeded', message, 'Make a bundle of fewer refs.');
}

async function readVersion(source: ByteSource): Promise<2 | 3> {
  const start = await source.read(0, SIGNATURE_BYTES);
  if (!looksLikeBundle(start)) {
    const message = source.size === 0 ? 'The file is empty.' : 'The file is not a git bundle.';
    throw new SigtrailError('not-a-repository', message, `Make a bundle in the repository with: ${MAKE_BUNDLE}`);
  }
  if (start[SIGNATURE_BYTES - 1] === 13) throw damaged('had its line ends changed, as if it were text');
  if (start[SIGNATURE_BYTES - 1] !== NEWLINE) throw damaged('is damaged or cut off in its first line');
  const version = start[3]! - 48;
  if (version !== 2 && version !== 3) throw unsupported(`version ${String.fromCharCode(start[3]!)} of the format`);
  return version;
}

function readCapability(line: string): Partial<Pick<BundleHeader, 'hash' | 'filter'>> {
  if (line === '@object-format=sha1') return { hash: 'sha1' };
  if (line === '@object-format=sha256') return { hash: 'sha256' };
  if (line.startsWith('@filter=')) return { filter: line.slice('@filter='.length) };
  throw unsupported(`the capability ${line.slice(1)}`);
}

/** A bundle records only HEAD's commit. Without a HEAD, `main`, `master` or its only branch stands in. */
function headOf(refs: Map<string, Oid>, oid: Oid | null): Repository['head'] {
  const branches = [...refs.keys()].filter((name) => isSourceBranch(name) && (oid === null || refs.get(name) === oid));
  const usual = ['refs/heads/main', 'refs/heads/master'].find((name) => branches.includes(name));
  const ref = usual ?? (oid !== null || branches.length === 1 ? branches[0] : undefined);
  return ref === undefined ? { ref: null, oid } : { ref, oid: refs.get(ref)! };
}

export async function readBundleHeader(source: ByteSource): Promise<BundleHeader> {
  let takesCapabilities = (await readVersion(source)) === 3;
  const bytes = await readHeaderBytes(source);
  const format: Pick<BundleHeader, 'hash' | 'filter'> = { hash: 'sha1', filter: null };
  const list = new RefList();
  const prerequisites: Oid[] = [];
  let head: Oid | null = null;
  let number = 1;
  for (const line of linesOf(decodeName(bytes.subarray(SIGNATURE_BYTES, -1)))) {
    number++;
    if ((takesCapabilities &&= line.startsWith('@'))) {
      Object.assign(format, readCapability(line));
      continue;
    }
    const [, isPrerequisite, digits, name = ''] = REF_LINE.exec(line) ?? [];
    if (digits?.length !== OID_BYTES[format.hash] * 2 || !(isPrerequisite || name)) {
      throw damaged(`is damaged: line ${number} is neither a ref nor a prerequisite`);
    }
    const oid = digits.toLowerCase();
    if (isPrerequisite) prerequisites.push(oid);
    else if (name === 'HEAD' && (head ??= oid) !== oid) list.broken(name, `is listed twice, as ${head} and as ${oid}`);
    else if (!HEAD_AND_ITS_LIKE.test(name)) list.add(name, oid);
  }
  const refs = list.sorted();
  return {
    ...format,
    refs,
    head: headOf(refs, head),
    listedHead: head,
    prerequisites,
    notices: list.notices,
    packOffset: bytes.length,
  };
}
