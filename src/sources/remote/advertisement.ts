import { type Bytes, decodeBinary, encodeUtf8, hasAsciiAt } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import { count, visible } from '../../base/wording.ts';
import { decodeName } from '../../git/names.ts';
import { RefList } from '../../git/ref-list.ts';
import { type HashAlgorithm, type Oid, OID_BYTES, type Repository, type SourceNotice } from '../../git/repository.ts';
import type { Address } from './address.ts';
import { ChunkReader } from './chunk-reader.ts';
import { emptyRepository, notARepository } from './failures.ts';
import { request } from './http.ts';
import type { RemoteRefs } from './list-refs.ts';
import { notGitProtocol, readPacket, writePackets } from './packets.ts';

const SERVICE_LINE = '# service=git-upload-pack';
const MOST_BYTES = 256 * 1024 * 1024;

/** A forge's own bookkeeping, which anyone can add to. All else is fetched: a shiplog policy may name any prefix. */
export const FORGE_REFS =
  /^refs\/(?:pull|pull-requests|merge-requests|changes|keep-around|pipelines|environments|reviewable|cache-automerge)\//;

/** What a remote says that it has. */
export interface Advertisement extends Omit<Repository, 'objects'> {
  /** Where to ask for a pack. */
  uploadPack: Address;
  capabilities: ReadonlySet<string>;
  /** What each annotated tag is said to lead to, by ref. It is not proven. */
  peeled: ReadonlyMap<string, Oid>;
}

function notSmartGit(start: Bytes, url: URL): SigtrailError {
  if (/^[0-9a-f]{40}(?:[0-9a-f]{24})?\t/.test(decodeBinary(start))) {
    return new SigtrailError(
      'unsupported-source',
      `${url.host} serves this repository as plain files (git's "dumb" protocol), which sigtrail does not read.`,
      'Clone it with git, and open the folder or a bundle of it.',
    );
  }
  return notARepository(decodeBinary(start), url);
}

/** The lines up to the closing flush. isomorphic-git would take a cut-off list for a whole one. */
async function readLines(reader: ChunkReader, url: URL): Promise<Bytes[]> {
  const start = await reader.peek(80);
  // A refusal may come in place of the list, and reading it throws.
  if (hasAsciiAt(start, 4, 'ERR ')) await readPacket(reader, url);
  if (!hasAsciiAt(start, 4, SERVICE_LINE)) throw notSmartGit(start, url);
  while ((await readPacket(reader, url)) !== null);
  const lines: Bytes[] = [];
  let size = 0;
  for (let line = await readPacket(reader, url); line !== null; line = await readPacket(reader, url)) {
    if ((size += line.length + 64) > MOST_BYTES) {
      throw new SigtrailError(
        'limit-exceeded',
        `${url.host} lists too many refs.`,
        'Open a clone or a bundle instead.',
      );
    }
    lines.push(line);
  }
  return lines;
}

interface SortedLines {
  refLines: Bytes[];
  shallow: Set<Oid>;
  peeled: Map<string, Oid>;
  notices: SourceNotice[];
}

/** Sets aside peeled tags, and what isomorphic-git misreads: shallow marks, and names that end in a blank. */
function sortLines(lines: Bytes[]): SortedLines {
  const sorted: SortedLines = { refLines: [], shallow: new Set(), peeled: new Map(), notices: [] };
  for (const line of lines) {
    const text = decodeName(line).replace(/\n$/, '');
    const name = text.slice(text.indexOf(' ') + 1).split('\0')[0]!;
    if (text.startsWith('shallow ')) sorted.shallow.add(name);
    else if (name.endsWith('^{}') && !text.includes('\0')) sorted.peeled.set(name.slice(0, -3), text.split(' ')[0]!);
    else if (name === name.trimEnd()) sorted.refLines.push(encodeUtf8(`${text}\n`));
    else if (!FORGE_REFS.test(name)) {
      const message = `The remote's ref ${visible(name)} was not fetched: its name ends in a blank.`;
      sorted.notices.push({ code: 'broken-ref', severity: 'error', ref: null, message });
    }
  }
  return sorted;
}

async function parseRefLines(lines: Bytes[], url: URL): Promise<RemoteRefs> {
  const { listRefs } = await import('./list-refs.ts');
  const isEmpty = lines.length === 0 || decodeBinary(lines[0]!).includes(' capabilities^{}\0');
  if (isEmpty) return { refs: [], capabilities: {} };
  const list = await listRefs(writePackets([SERVICE_LINE, null, ...lines, null])).catch(() => null);
  // A name that is listed twice would be counted once.
  if (list?.refs.length !== lines.length) throw notGitProtocol(url);
  return list;
}

function hashOf({ capabilities }: RemoteRefs, url: URL): HashAlgorithm {
  const hash = capabilities['object-format'] ?? 'sha1';
  if (hash === 'sha1' || hash === 'sha256') return hash;
  const message = `The repository at ${url.host} names its objects by ${visible(String(hash))}, which sigtrail lacks.`;
  throw new SigtrailError('unsupported-source', message, 'Look for a newer version of sigtrail.');
}

/** A warning only: the walk reports each absent parent that the audit needs as an error. */
function shallowNotices(shallow: ReadonlySet<Oid>): SourceNotice[] {
  if (shallow.size === 0) return [];
  const message = `The remote is a shallow clone: its history is cut off at ${count(shallow.size, 'commit')}.`;
  return [{ code: 'shallow-clone', severity: 'warning', ref: null, message }];
}

function withSuffix(url: URL, suffix: string, search: string): URL {
  const longer = new URL(url);
  longer.pathname = url.pathname.replace(/\/$/, '') + suffix;
  longer.search = [url.search.slice(1), search].filter(Boolean).join('&');
  return longer;
}

/** As git does, goes on where a redirect of the first request led. Credentials stay with their own origin. */
function uploadPackOf(address: Address, answered: URL, redirected: boolean): Address {
  if (!redirected) return { ...address, url: withSuffix(address.url, '/git-upload-pack', '') };
  const url = new URL(answered.href.replace(/\/info\/refs(?:\?service=git-upload-pack)?$/, '/git-upload-pack'));
  return { url, proxy: null, credentials: url.origin === address.url.origin ? address.credentials : null };
}

export async function discover(address: Address, control: Control): Promise<Advertisement> {
  const url = withSuffix(address.url, '/info/refs', 'service=git-upload-pack');
  const answer = await request({ ...address, url }, {}, control);
  const reader = new ChunkReader(answer.chunks);
  const { refLines, shallow, peeled, notices } = sortLines(await readLines(reader, url).finally(() => reader.close()));
  const list = await parseRefLines(refLines, url);
  const hash = hashOf(list, url);
  const isOid = (oid: string): boolean => oid.length === OID_BYTES[hash] * 2 && /^[0-9a-f]+$/.test(oid);
  if (![...list.refs.map(({ oid }) => oid), ...shallow].every(isOid)) throw notGitProtocol(url);

  const wanted = list.refs.filter(({ ref, target }) => ref.startsWith('refs/') && !target && !FORGE_REFS.test(ref));
  const head = list.refs.find(({ ref }) => ref === 'HEAD');
  if (wanted.length === 0 && !head) throw emptyRepository(url.host);
  const refs = new RefList();
  for (const { ref, oid } of wanted) refs.add(ref, oid);
  // If HEAD is not where its branch is, both are audited.
  const isApart = head?.target !== undefined && (refs.refs.get(head.target) ?? head.oid) !== head.oid;
  return {
    hash,
    refs: refs.sorted(),
    head: { ref: isApart ? null : (head?.target ?? null), oid: head?.oid ?? null },
    shallow,
    config: null,
    notices: [...notices, ...refs.notices, ...shallowNotices(shallow)],
    uploadPack: uploadPackOf(address, answer.url, answer.redirected),
    capabilities: new Set(Object.keys(list.capabilities)),
    peeled,
  };
}
