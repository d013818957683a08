import { SigtrailError } from '../../base/errors.ts';
import { kindByName, TAGS } from '../../git/ref-kind.ts';
import type { Oid } from '../../git/repository.ts';
import type { ApiClient } from './client.ts';
import { listAt, oidAt, textAt } from './json.ts';
import type { Listing } from './listing.ts';
import { NotThere } from './refusals.ts';

/** What a release check may spend on tags that cannot change its result: in pages of a hundred, or one by one. */
const SPARE_REQUESTS = 4;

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
    hints.hasAskedPeeled = true;
  } catch (error) {
    if (!(error instanceof NotThere)) throw error;
    hints.hasAskedPeeled = true;
  }
}

export interface TagsOn {
  likely: string[];
  /** How many more may lie on the commits, and were passed over. */
  skipped: number;
  failure: SigtrailError | null;
}

/** The annotated tags that may lie on these commits. See `Repository.tagsLikelyOn`. */
export async function tagsOn(
  client: ApiClient,
  listing: Listing,
  commits: ReadonlySet<Oid>,
  isNeeded: boolean,
): Promise<TagsOn> {
  const { refs, hints } = listing;
  const annotated = [...refs].filter(([ref, oid]) => kindByName(ref) === 'tag' && hints.types[oid] === 'tag');
  const over = (test: (commit: Oid | undefined) => boolean): string[] =>
    annotated.filter(([, oid]) => test(hints.peeled[oid])).map(([ref]) => ref);
  const unknown = (): string[] => over((commit) => commit === undefined);

  let failure: SigtrailError | null = null;
  const wasAsked = hints.hasAskedPeeled && (!isNeeded || unknown().length <= SPARE_REQUESTS);
  if (unknown().length > 2 && !wasAsked) {
    try {
      await askPeeled(client, listing, isNeeded ? refs.size : SPARE_REQUESTS);
    } catch (error) {
      if (!(error instanceof SigtrailError)) throw error;
      failure = error;
    }
  }
  const [known, others] = [over((commit) => commits.has(commit ?? '')), unknown()];
  const readsOthers = isNeeded || others.length <= SPARE_REQUESTS;
  return { likely: readsOthers ? [...known, ...others] : known, skipped: readsOthers ? 0 : others.length, failure };
}
