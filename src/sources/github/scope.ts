import { SigtrailError } from '../../base/errors.ts';
import { listAt, textAt } from '../../base/json.ts';
import { visible } from '../../base/wording.ts';
import { BRANCHES, kindByName, TAGS } from '../../git/ref-kind.ts';
import { isOid, type Oid, type Repository } from '../../git/repository.ts';
import type { RepositoryPage } from './address.ts';
import type { ApiClient } from './client.ts';
import { oidAt } from './json.ts';
import { NotThere } from './refusals.ts';

/** What an address singles out, in the terms of a profile. */
export interface PageScope {
  refs: string[];
  range: { from: []; to: Oid } | null;
}

function nullIfNotThere(error: unknown): null {
  if (error instanceof NotThere) return null;
  throw error;
}

async function commitNamed(client: ApiClient, given: string): Promise<Oid | null> {
  const digits = given.toLowerCase();
  if (isOid(digits, 'sha1')) return digits;
  if (!/^[0-9a-f]{7,39}$/.test(digits)) return null;
  const answer = await client.get(`/commits?sha=${digits}&per_page=1`).catch(nullIfNotThere);
  const oid = oidAt(listAt(answer?.json)[0], 'sha');
  return oid?.startsWith(digits) ? oid : null;
}

/** A name may hold slashes, and folders may follow it. A branch and a tag that both fit are both taken. */
function refsAt({ kind, path }: RepositoryPage, refs: Repository['refs']): string[] {
  if (kind === 'release') return [TAGS + path.join('/')].filter((ref) => refs.has(ref));
  const names = path.map((_, at) => path.slice(0, at + 1).join('/'));
  return [BRANCHES, TAGS, ''].flatMap((prefix) => names.map((name) => prefix + name)).filter((ref) => refs.has(ref));
}

export async function scopeOfPage(
  client: ApiClient,
  page: RepositoryPage,
  { refs, head }: Pick<Repository, 'refs' | 'head'>,
): Promise<PageScope> {
  const first = page.path[0]!;
  // A ref that is named like an id must not stand in for that commit.
  const isId = page.kind !== 'release' && isOid(first.toLowerCase(), 'sha1');
  const named = isId || page.kind === 'commit' ? [] : first === 'HEAD' && head.ref ? [head.ref] : refsAt(page, refs);
  if (named.length > 0) return { refs: named, range: null };
  const to = page.kind === 'release' ? null : await commitNamed(client, first);
  if (to !== null) return { refs: [], range: { from: [], to } };
  const what = { release: 'tag', commit: 'commit', tree: 'branch, tag or commit' }[page.kind];
  const message = `The repository has no ${what} "${visible(page.path.join('/'))}".`;
  throw new SigtrailError('unknown-ref', message, "Check the address, or give the repository's own.");
}

function highestVersion(tags: string[]): string | null {
  const versions = tags.filter((ref) => /\d/.test(ref));
  const finals = versions.filter((ref) => /^\D*\d+(?:[._]\d+)*$/.test(ref));
  const { compare } = new Intl.Collator('en', { numeric: true });
  const number = (ref: string): string => ref.slice(ref.search(/\d/));
  return (finals.length > 0 ? finals : versions).sort((a, b) => compare(number(a), number(b))).at(-1) ?? null;
}

/** The tag of the release that the project marks as its latest, or else the highest version among its tags. */
export async function newestRelease(client: ApiClient, refs: Repository['refs']): Promise<string | null> {
  const tags = [...refs.keys()].filter((ref) => kindByName(ref) === 'tag');
  if (tags.length <= 1) return highestVersion(tags);
  const answer = await client.get('/releases/latest').catch(nullIfNotThere);
  const marked = TAGS + (textAt(answer?.json, 'tag_name') ?? '');
  return refs.has(marked) ? marked : highestVersion(tags);
}
