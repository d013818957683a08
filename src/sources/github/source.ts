import { type Failure, toFailure } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import {
  type GitObject,
  ObjectError,
  type ObjectStore,
  type Oid,
  orObjectError,
  type Repository,
} from '../../git/repository.ts';
import { createStore } from '../../git/store.ts';
import { parseTag } from '../../git/tag.ts';
import { EMPTY_TREE } from '../../git/tree.ts';
import type { GithubAddress } from './address.ts';
import { Answers, type Kind, typeOf } from './answers.ts';
import { ApiClient } from './client.ts';
import { Kinds } from './kinds.ts';
import { type Listing, listRepository } from './listing.ts';
import { ApiPlace } from './place.ts';
import { Rebuilder } from './rebuild.ts';
import { tagsOn } from './tags-on.ts';

/** A release check takes at most 15, and the chain may need one after the search for keys. */
const REQUESTS_WITH_KEYS = 14;

/** A repository behind GitHub's REST API. Its objects are fetched as an audit reads them, each once. */
export class GithubSource {
  readonly client: ApiClient;
  /** Each has hashed to its id. */
  readonly fetched = new Map<Oid, GitObject>();
  private readonly answers: Answers;
  private readonly kinds = new Kinds();
  private readonly rebuilder = new Rebuilder();
  private place: ApiPlace | null = null;

  constructor(address: GithubAddress, token: string | null) {
    this.client = new ApiClient(address, token);
    this.answers = new Answers(this.client);
  }

  /** Why the last audit could not fetch all that it asked for. */
  get stop(): Failure | null {
    const stop = this.place?.failures.stop;
    return stop ? toFailure(stop) : null;
  }

  list(earlier: Listing | null, control: Control): Promise<Listing> {
    this.client.control = control;
    return listRepository(this.client, this.answers, earlier);
  }

  /** The repository for one audit. `stored` holds what earlier visits fetched. */
  async open(listing: Listing, stored: ObjectStore | null, control: Control): Promise<Repository> {
    const { refs, head, notices, hints } = listing;
    const { client, kinds } = this;
    client.control = control;
    for (const oid of refs.values()) kinds.set(oid, hints.types[oid] ?? 'commit');
    const kept = async (oid: Oid): Promise<GitObject | null> => {
      const object = this.fetched.get(oid) ?? (stored && (await orObjectError(stored.read(oid))));
      return object instanceof ObjectError ? null : object;
    };
    const place = (this.place = new ApiPlace({ kept, fetch: (oid, kind) => this.fetch(oid, kind) }, kinds));
    const proven = await createStore('sha1', [place]);

    const objects: ObjectStore = {
      async read(oid) {
        const object = await proven.read(oid);
        kinds.learnFrom(oid, object);
        const tag = object.type === 'tag' ? parseTag(object.body, 'sha1') : null;
        if (tag?.target) hints.peeled[oid] = tag.target;
        return object;
      },
      blobSize: (oid) => proven.blobSize(oid),
    };
    return {
      hash: 'sha1',
      refs,
      head,
      objects,
      shallow: new Set(),
      config: null,
      notices,
      readNotices: place.failures.notices,
      tagsLikelyOn: async (commits, isNeeded) =>
        (await place.attempt(() => tagsOn(client, listing, commits, isNeeded))) ?? { refs: [], unread: 0 },
      spareRequests: () =>
        client.hasToken ? Infinity : (hints.spareRequests ??= Math.max(REQUESTS_WITH_KEYS - client.requests, 0)),
      preloadTree: async (oid) => {
        if (hints.preloaded.includes(oid) || oid === EMPTY_TREE.sha1) return;
        await place.attempt(() => this.answers.listFolders(oid).then(() => hints.preloaded.push(oid)));
      },
    };
  }

  private async fetch(oid: Oid, kind: Kind): Promise<GitObject> {
    const json = await this.answers.about(oid, kind);
    const object = await this.rebuilder.rebuild(typeOf(kind), oid, json, this.client.control.signal);
    this.fetched.set(oid, object);
    return object;
  }
}
