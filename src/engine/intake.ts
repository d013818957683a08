import { emptyProfile } from '../audit/profile.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Control, UnpackControl } from '../base/progress.ts';
import { visible } from '../base/wording.ts';
import { githubAddress } from '../sources/github/address.ts';
import { parseAddress, projectNameIn, publicUrl, tokenIn } from '../sources/remote/address.ts';
import { locate } from '../sources/remote/locate.ts';
import { type Files, sizeOf } from '../storage/database.ts';
import { openObjects } from '../storage/packs.ts';
import { type RepositoryRecord, type RepositorySettings, settingsIn } from '../storage/records.ts';
import { fromFiles, toFiles } from '../storage/snapshot.ts';
import type { Store, Write } from '../storage/store.ts';
import { type FetchedSource, type Earlier, fromPicked, isUnreadableFile } from './fetched-source.ts';
import { EarlyScan } from './early-scan.ts';
import type { SourceRequest, StoredRepository } from './engine.ts';
import { fromRemote } from './remote-source.ts';
import type { RepositoryCache } from './repository-cache.ts';

/** A pack of up to this size is held in memory whole, wherever it came from. */
const SMALL_PACK_BYTES = 64 * 2 ** 20;

interface Received extends FetchedSource {
  source: StoredRepository['source'];
}

function nameOf(request: SourceRequest): string {
  if (request.kind === 'folder') return request.name;
  if (request.kind === 'file') return request.file.name.replace(/(?<=.)\.(?:bundle|zip)$/i, '');
  const { url } = parseAddress(request.url);
  return githubAddress(url, request.githubApi ?? null)?.name ?? projectNameIn(url);
}

/** A browser says the same when a picked file has changed, and when it had no room to hold a download. */
function explainUnreadable(request: SourceRequest, error: unknown): unknown {
  if (!isUnreadableFile(error)) return error;
  if (request.kind === 'url') {
    const hint = 'Free some disk space, or clone it with git and open the folder.';
    return new SigtrailError('storage-full', 'The browser has no room for a download of this size.', hint);
  }
  const message = 'The browser can no longer read it. It may have changed or moved since it was picked.';
  return new SigtrailError('bad-file', message, 'Pick it again, once nothing else is writing to it.');
}

async function fromUrl(
  request: SourceRequest & { kind: 'url' },
  earlier: Earlier | null,
  control: Control,
): Promise<Received> {
  const address = parseAddress(request.url, request);
  const where = { url: publicUrl(address.url), proxy: address.proxy };
  const github = address.proxy === null && githubAddress(address.url, request.githubApi ?? null);
  if (github) {
    const { fromGithub } = await import('./github-copy.ts');
    const asked = { token: tokenIn(address.credentials), hasScope: request.hasScope === true };
    const source = { kind: 'github', ...where, api: github.api } as const;
    return { ...(await fromGithub(github, asked, earlier, control)), source };
  }
  const early = new EarlyScan(control);
  // An update may need no scan at all.
  const found = await locate(address, earlier ? control : { ...control, onStart: early.begin });
  // What is left out is fetched later, when no secret is at hand.
  const hasSecret = address.credentials !== null || where.url !== address.url.href;
  const spare = hasSecret ? null : request.expectsTipsOnly ? 'history' : 'large-files';
  return 'file' in found
    ? {
        ...(await fromPicked(found.file, earlier, early.scanControl(), early.opening)),
        source: { kind: 'download', ...where },
      }
    : { ...(await fromRemote(found.remote, spare, earlier, control)), source: { kind: 'remote', ...where } };
}

async function receive(request: SourceRequest, earlier: Earlier | null, control: Control): Promise<Received> {
  try {
    if (request.kind === 'url') return await fromUrl(request, earlier, control);
    const picked = request.kind === 'file' ? request.file : request.folder;
    return { ...(await fromPicked(picked, earlier, control)), source: { kind: request.kind } };
  } catch (error) {
    throw explainUnreadable(request, error);
  }
}

function filesOf({ snapshot, files }: Received): Files {
  return new Map([...toFiles(snapshot), ...(files ?? [])]);
}

function openingOn(scope: Received['opensOn'], settings: RepositorySettings): RepositorySettings {
  return scope ? { ...settings, ...scope, require: 'tip', minSigners: null } : settings;
}

/** A scope that came from the address follows it, on to a newer release too. One that the auditor chose stays. */
function settingsAfter({ settings, opensOn, source }: RepositoryRecord, received: Received): RepositorySettings {
  const scopeOf = ({ refs, range }: Pick<RepositorySettings, 'refs' | 'range'>): string =>
    JSON.stringify([refs, range]);
  const isAsOpened = opensOn !== undefined && settings.require === 'tip' && scopeOf(settings) === scopeOf(opensOn);
  const isOtherPage = 'url' in source && 'url' in received.source && source.url !== received.source.url;
  return isAsOpened || isOtherPage ? openingOn(received.opensOn, settings) : settings;
}

/** The record and the files go in one transaction, so a closed tab leaves either the old state or the new. */
function commit(
  write: Write,
  record: RepositoryRecord,
  files: Files,
  keepOthers: boolean,
  control: Control,
): Promise<void> {
  control.onProgress?.({ phase: 'storing', done: 0, total: sizeOf(files) });
  return write(
    [
      { table: 'repositories', key: record.id, value: record },
      { table: 'files', key: record.id, value: files, keepOthers },
    ],
    control.signal,
  );
}

export async function importRepository(
  store: Store,
  repositoryCache: RepositoryCache,
  request: SourceRequest,
  openedBy: StoredRepository['openedBy'],
  control: UnpackControl,
): Promise<StoredRepository> {
  const name = nameOf(request);
  return store.track(`The import of ${visible(name)}`, async (finish) => {
    const received = await receive(request, null, control);
    const files = filesOf(received);
    const record: RepositoryRecord = {
      id: crypto.randomUUID(),
      revision: crypto.randomUUID(),
      lineage: crypto.randomUUID(),
      name: received.subfolder && received.subfolder !== name ? `${name}/${received.subfolder}` : name,
      openedBy,
      source: received.source,
      evidence: received.evidence ?? null,
      bytes: sizeOf(files),
      updatedAt: Date.now(),
      opensOn: received.opensOn,
      settings: openingOn(received.opensOn, settingsIn(emptyProfile())),
      lastResult: null,
    };
    await commit(finish, record, files, false, control);
    const [pack] = received.snapshot.packs;
    if (pack && pack.pack.size > SMALL_PACK_BYTES) {
      received.readFrom?.((await fromFiles(await store.database.files(record.id))).packs[0]!.pack);
    }
    repositoryCache.put(record, received);
    return record;
  });
}

/** Null if the stored copy is unreadable, which an update mends by starting afresh. */
async function earlierCopy(record: RepositoryRecord, files: Files, control: Control): Promise<Earlier | null> {
  const snapshot = await fromFiles(files).catch(() => null);
  const isAuditors = record.openedBy === 'auditor';
  const kind = record.evidence ? 'evidence' : record.source.kind;
  return snapshot && { snapshot, files, isAuditors, kind, objects: () => openObjects(snapshot, control) };
}

async function update(
  store: Store,
  finish: Write,
  repositoryCache: RepositoryCache,
  id: string,
  request: SourceRequest,
  control: Control,
): Promise<RepositoryRecord> {
  const oldFiles = await store.database.files(id);
  const earlier = await earlierCopy(await store.repository(id), oldFiles, control);
  const received = await receive(request, earlier, control).catch((error: unknown) => {
    if (error instanceof SigtrailError && error.code === 'storage') return receive(request, null, control);
    throw error;
  });
  const files = filesOf(received);
  const isAddition = received.relation === 'adds';
  return store.withRepository(id, async (old) => {
    const record: RepositoryRecord = {
      ...old,
      revision: crypto.randomUUID(),
      lineage: received.relation ? old.lineage : crypto.randomUUID(),
      source: received.source,
      evidence: received.evidence ?? null,
      updatedAt: Date.now(),
      opensOn: received.opensOn,
      settings: settingsAfter(old, received),
      lastResult: null,
      bytes: sizeOf(isAddition ? new Map([...oldFiles, ...files]) : files),
    };
    await commit(finish, record, files, isAddition, control);
    repositoryCache.put(record, received);
    return record;
  });
}

export async function updateRepository(
  store: Store,
  repositoryCache: RepositoryCache,
  id: string,
  request: SourceRequest,
  control: Control,
): Promise<StoredRepository> {
  const { name } = await store.repository(id);
  return store.holdContent(
    id,
    () =>
      store.track(`The update of ${visible(name)}`, (finish) =>
        update(store, finish, repositoryCache, id, request, control),
      ),
    control.signal,
  );
}
