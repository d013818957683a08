import { listAt, textAt, valueAt } from '../../base/json.ts';
import type { ObjectType, Oid } from '../../git/repository.ts';
import type { ApiAnswer, ApiClient } from './client.ts';
import { oidAt } from './json.ts';

/** A release check reads a commit or two. More than this many, and a history is being read. */
const SINGLE_COMMITS = 3;

/** What a parent, a subfolder or the like is known to be. Those two come many to a request. */
export type Kind = ObjectType | 'parent' | 'subtree';

export function typeOf(kind: Kind): ObjectType {
  return kind === 'parent' ? 'commit' : kind === 'subtree' ? 'tree' : kind;
}

/** Each folder of a recursive listing, as if it had been asked for alone. */
function foldersOf(oid: Oid, json: unknown): Map<Oid, unknown> {
  const entries = listAt(json, 'tree').map((entry) => ({
    path: textAt(entry, 'path') ?? '',
    mode: textAt(entry, 'mode'),
    type: textAt(entry, 'type'),
    sha: oidAt(entry, 'sha') ?? '',
  }));
  const trees = [{ path: '', sha: oid }, ...entries.filter(({ type }) => type === 'tree')];
  const folders = new Map(trees.map(({ path, sha }) => [path, { sha, tree: [] as unknown[] }]));
  for (const entry of entries) {
    const slash = entry.path.lastIndexOf('/');
    folders.get(entry.path.slice(0, Math.max(slash, 0)))?.tree.push({ ...entry, path: entry.path.slice(slash + 1) });
  }
  return new Map([...folders.values()].map((folder) => [folder.sha, folder]));
}

/** Gets the API's answer about an object in the fewest requests, keeping what came with it for when that is asked. */
export class Answers {
  private readonly spare = new Map<Oid, unknown>();
  /** For a parent that a page of commits named and did not hold, the listing that will come to it. */
  private readonly listings = new Map<Oid, { next: string | null }>();
  private readonly listed = new Set<Oid>();
  private singles = 0;

  constructor(private readonly client: ApiClient) {}

  /** Takes in a listing of commits that was asked for anyway. */
  offer({ json, next }: Pick<ApiAnswer, 'json' | 'next'>, listing = { next }): void {
    listing.next = next;
    for (const commit of listAt(json)) {
      const oid = oidAt(commit, 'sha');
      if (oid === null || this.listed.has(oid)) continue;
      this.listed.add(oid);
      this.spare.set(oid, { commit: valueAt(commit, 'commit'), parents: valueAt(commit, 'parents') });
      for (const parent of listAt(commit, 'parents')) this.listings.set(oidAt(parent, 'sha') ?? '', listing);
    }
  }

  async about(oid: Oid, kind: Kind): Promise<unknown> {
    if (!this.spare.has(oid)) {
      if (kind === 'subtree') await this.listFolders(oid);
      else if (kind === 'parent' || (kind === 'commit' && ++this.singles > SINGLE_COMMITS)) await this.listCommits(oid);
    }
    const spare = this.spare.get(oid);
    return this.spare.delete(oid) ? spare : (await this.client.get(`/git/${typeOf(kind)}s/${oid}`)).json;
  }

  private async listCommits(oid: Oid): Promise<void> {
    const listing = this.listings.get(oid);
    while (listing?.next && !this.spare.has(oid)) {
      const before = this.listed.size;
      this.offer(await this.client.get(listing.next), listing);
      // It has run into history that another listing brought.
      if (this.listed.size === before) listing.next = null;
    }
    if (!this.spare.has(oid)) this.offer(await this.client.get(`/commits?sha=${oid}&per_page=100`));
  }

  /** If the listing is truncated, each folder is asked for when it is read. */
  async listFolders(oid: Oid): Promise<void> {
    const { json } = await this.client.get(`/git/trees/${oid}?recursive=1`);
    if (valueAt(json, 'truncated') === true) return;
    for (const [folder, listing] of foldersOf(oid, json)) this.spare.set(folder, listing);
  }
}
