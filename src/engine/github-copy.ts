import { type Failure } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import type { ObjectStore, Oid, Repository } from '../git/repository.ts';
import { type GithubAddress, githubAddress } from '../sources/github/address.ts';
import type { Allowance } from '../sources/github/client.ts';
import { type Cost, costOfHistory } from '../sources/github/cost.ts';
import type { Hints, Listing } from '../sources/github/listing.ts';
import { newestRelease, type PageScope, scopeOfPage } from '../sources/github/scope.ts';
import { GithubSource } from '../sources/github/source.ts';
import type { Files } from '../storage/database.ts';
import type { RepositoryRecord } from '../storage/records.ts';
import { packOf } from '../storage/selection.ts';
import { packFiles, type Snapshot, snapshotOf, unreadableCopy } from '../storage/snapshot.ts';
import type { Store } from '../storage/store.ts';
import type { Earlier, FetchedSource } from './fetched-source.ts';
import { addFiles, oneSaveAtATime } from './housekeeper.ts';

const HINTS = 'github.json';
/** A whole history can take many minutes, and requests that a closed tab wastes do not come back. */
const KEEP_MILLISECONDS = 20_000;

export interface GithubStatus {
  /** In this visit. */
  requests: number;
  allowance: Allowance | null;
  /** Why the last audit could not fetch all that it needed. */
  stop: Failure | null;
  cost: Cost | null;
}

function hintFiles(hints: Hints): Files {
  return new Map([[HINTS, new Blob([JSON.stringify(hints)])]]);
}

async function listingOf({ refs, head, notices }: Snapshot, files: Files): Promise<Listing | null> {
  try {
    return { refs, head, notices, hints: JSON.parse(await files.get(HINTS)!.text()) as Hints };
  } catch {
    return null;
  }
}

async function opening(source: GithubSource, listing: Listing): Promise<PageScope> {
  const release = await newestRelease(source.client, listing.refs);
  return { refs: [listing.head.ref!, ...(release ? [release] : [])], range: null };
}

/** Only the refs. Objects are fetched when an audit reads them, and are added to those of earlier visits. */
export async function fromGithub(
  address: GithubAddress,
  { token, hasScope }: { token: string | null; hasScope: boolean },
  earlier: Earlier | null,
  control: Control,
): Promise<FetchedSource> {
  const source = new GithubSource(address, token);
  const before = earlier && (await listingOf(earlier.snapshot, earlier.files));
  const listing = await source.list(before, control);
  const { page } = address;
  const opensOn = page
    ? await scopeOfPage(source.client, page, listing)
    : hasScope
      ? undefined
      : await opening(source, listing);
  const snapshot = snapshotOf({ ...listing, hash: 'sha1', shallow: new Set(), config: null }, []);
  const adds = earlier?.snapshot.hash === 'sha1' && earlier.snapshot.bundle === null;
  return { snapshot, files: hintFiles(listing.hints), github: source, opensOn, relation: adds ? 'adds' : undefined };
}

/** A stored copy with the API behind it. What an audit fetches is stored, however that audit ends. */
export class GithubCopy {
  private readonly kept = new Set<Oid>();
  readonly keep = oneSaveAtATime(
    'What was fetched from GitHub',
    () => this.store,
    () => this.storeNews(),
  );
  private keptAfter = 0;
  private repository: Repository | null = null;

  private constructor(
    private readonly store: Store,
    private readonly record: RepositoryRecord,
    private readonly source: GithubSource,
    private readonly listing: Listing,
    private readonly stored: ObjectStore,
  ) {}

  /** `source` is the one that listed it, if that was in this visit. */
  static async of(
    store: Store,
    record: RepositoryRecord,
    { url, api }: { url: string; api: string },
    opened: { snapshot: Snapshot; stored: ObjectStore; source?: GithubSource },
  ): Promise<GithubCopy> {
    const listing = await listingOf(opened.snapshot, await store.database.files(record.id));
    if (!listing) throw unreadableCopy();
    const source = opened.source ?? new GithubSource(githubAddress(new URL(url), api)!, null);
    return new GithubCopy(store, record, source, listing, opened.stored);
  }

  get status(): GithubStatus {
    const { client, stop } = this.source;
    return { requests: client.requests, allowance: client.allowance, stop, cost: costOfHistory(this.listing) };
  }

  async audit<Result>(
    token: string | null,
    control: Control,
    work: (repository: Repository) => Promise<Result>,
  ): Promise<Result> {
    this.source.client.useToken(token);
    this.repository = await this.source.open(this.listing, this.stored, control);
    const timer = setInterval(() => void this.keep(), KEEP_MILLISECONDS);
    try {
      return await work(this.repository);
    } finally {
      clearInterval(timer);
      await this.keep();
    }
  }

  private async storeNews(): Promise<void> {
    const { store, record, source, repository } = this;
    const { requests } = source.client;
    const oids = [...source.fetched.keys()].filter((oid) => !this.kept.has(oid));
    if (!repository || (oids.length === 0 && requests === this.keptAfter)) return;
    await addFiles(store, record, async () => {
      const packs = oids.length > 0 ? [await packOf(repository, oids, {})] : [];
      // Another tab may have listed newer refs, with hints of their own.
      const isCurrent = (await store.repository(record.id)).revision === record.revision;
      return new Map([...packFiles(packs), ...(isCurrent ? hintFiles(this.listing.hints) : [])]);
    });
    for (const oid of oids) this.kept.add(oid);
    this.keptAfter = requests;
  }
}
