import { SigtrailError } from '../../base/errors.ts';
import { listAt, textAt } from '../../base/json.ts';
import { visible } from '../../base/wording.ts';
import { BRANCHES } from '../../git/ref-kind.ts';
import type { ObjectType, Oid, Repository } from '../../git/repository.ts';
import { emptyRepository } from '../remote/failures.ts';
import type { Answers } from './answers.ts';
import type { ApiClient } from './client.ts';
import { listRefs } from './refs.ts';
import { NotThere, unreadableAnswer } from './refusals.ts';

/** What the API has said that saves requests. It is plain data, to be stored, and proves nothing. */
export interface Hints {
  /** Of what the refs point at, where that is no commit. */
  types: Record<Oid, ObjectType>;
  /** The commit under each tag object. */
  peeled: Record<Oid, Oid>;
  /** Whether `peeled` has had the few requests that a release check may spend on it. */
  hasAskedPeeled: boolean;
  /** The trees whose folders have been listed at once. Those that were then read are stored. */
  preloaded: Oid[];
  /** What the first release check had left for key files. Later ones must need no other files, to work offline. */
  spareRequests?: number;
  /** How many the default branch has. */
  commits: number | null;
}

/** A repository as the API listed it, before any object is read. */
export interface Listing extends Pick<Repository, 'refs' | 'head' | 'notices'> {
  hints: Hints;
}

async function defaultBranch(client: ApiClient): Promise<string> {
  const { json } = await client.get('').catch((error: unknown) => {
    if (!(error instanceof NotThere)) throw error;
    const { owner, name } = client.address;
    throw new SigtrailError('not-found', `${client.host} shows no repository ${owner}/${name}.`, error.hint);
  });
  const branch = textAt(json, 'default_branch');
  if (branch === null) throw unreadableAnswer(client.host);
  return BRANCHES + branch;
}

/** Every audit reads the tip. Asked for as a page of one, it comes with the number of pages. */
async function countCommits(client: ApiClient, answers: Answers, tip: Oid): Promise<number | null> {
  try {
    const { json, next, lastPage } = await client.get(`/commits?sha=${tip}&per_page=1`);
    answers.offer({ json, next: null });
    return lastPage ?? (next === null ? listAt(json).length : null);
  } catch (error) {
    // The audit asks again, and reports the cause.
    if (error instanceof SigtrailError) return null;
    throw error;
  }
}

export async function listRepository(client: ApiClient, answers: Answers, earlier: Listing | null): Promise<Listing> {
  const branch = await defaultBranch(client);
  const { refs, types, notices } = await listRefs(client);
  if (refs.size === 0 && notices.length === 0) throw emptyRepository(client.host);
  const tip = refs.get(branch);
  if (tip === undefined) {
    const message = `The list of refs from ${client.host} lacks the default branch, ${visible(branch)}.`;
    throw new SigtrailError('damaged-source', message, 'Try again, or open a bundle.');
  }
  const known = tip === earlier?.head.oid ? earlier.hints.commits : null;
  const isAsBefore = Object.keys(types).every((oid) => earlier?.hints.types[oid]);
  const hints = {
    types,
    peeled: earlier?.hints.peeled ?? {},
    hasAskedPeeled: isAsBefore && earlier?.hints.hasAskedPeeled === true,
    preloaded: earlier?.hints.preloaded ?? [],
    spareRequests: earlier?.hints.spareRequests,
    commits: known ?? (await countCommits(client, answers, tip)),
  };
  return { refs, head: { ref: branch, oid: tip }, notices, hints };
}
