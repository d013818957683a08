import { listAt, textAt } from '../../base/json.ts';
import { kindByName, TAGS } from '../../git/ref-kind.ts';
import type { LikelyTags, Oid } from '../../git/repository.ts';
import type { ApiClient } from './client.ts';
import { oidAt } from './json.ts';
import type { Listing } from './listing.ts';
import { NotThere } from './refusals.ts';

/** What a release check may spend on tags that cannot change its result, at a hundred to a page. */
const SPARE_PAGES = 3;
/** Where there are no more others than this, those that the pages leave out are read one by one. */
const SPARE_TAGS = 6;

/** The refs name tag objects, and this listing names the commits under them. */
async function askPeeled(client: ApiClient, { refs, hints }: Listing, pages: number): Promise<void> {
  try {
    let path: string | null = '/tags?per_page=100';
    for (let page = 0; path !== null && page < pages; page++) {
      const { json, next } = await client.get(path);
      for (const tag of listAt(json)) {
        const [oid, commit] = [refs.get(TAGS + textAt(tag, 'name')), oidAt(tag, 'commit', 'sha')];
        if (oid && commit && hints.types[oid] === 'tag') hints.peeled[oid] = commit;
      }
      path = next;
    }
  } catch (error) {
    if (!(error instanceof NotThere)) throw error;
  }
  hints.hasAskedPeeled = true;
}

/** See `Repository.tagsLikelyOn`. */
export async function tagsOn(
  client: ApiClient,
  listing: Listing,
  commits: ReadonlySet<Oid>,
  isNeeded: boolean,
): Promise<LikelyTags> {
  const { refs, hints } = listing;
  const annotated = [...refs].filter(([ref, oid]) => kindByName(ref) === 'tag' && hints.types[oid] === 'tag');
  const over = (test: (commit: Oid | undefined) => boolean): string[] =>
    annotated.filter(([, oid]) => test(hints.peeled[oid])).map(([ref]) => ref);
  const unknown = (): string[] => over((commit) => commit === undefined);

  const isWorthAsking = hints.hasAskedPeeled ? isNeeded && unknown().length > SPARE_TAGS : unknown().length > 1;
  if (isWorthAsking) await askPeeled(client, listing, isNeeded ? refs.size : SPARE_PAGES);
  const [known, others] = [over((commit) => commits.has(commit ?? '')), unknown()];
  const spare = annotated.length > SPARE_TAGS + 1 ? 1 : SPARE_TAGS;
  return isNeeded || others.length <= spare
    ? { refs: [...known, ...others], unread: 0 }
    : { refs: known, unread: others.length };
}
