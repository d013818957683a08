import { SigtrailError } from '../base/errors.ts';
import { type History, NO_COMMIT } from '../git/history.ts';
import { isOid, type Oid, type Repository } from '../git/repository.ts';
import { isStandardShiplogRef, planShiplog, type ShiplogPlan } from '../shiplog/plan.ts';
import type { Profile } from './profile.ts';
import type { Coverage } from './result.ts';

/** What an audit answers for, and what it must read for that. A name is a full ref name, `HEAD` or an object id. */
export interface Scope {
  names: string[];
  /** What these reach is read, but not reported. */
  excluded: string[];
  mainLine: string | null;
  /** Everything to walk: the above, and the refs that shiplog's authority comes from. */
  tips: Map<string, Oid>;
  plan: ShiplogPlan;
}

const ORDINARY = ['refs/heads/', 'refs/remotes/', 'refs/tags/'];

export function isZeroOid(text: string): boolean {
  return /^(0{40}|0{64})$/.test(text);
}

function headName({ head, refs }: Repository): string | null {
  if (head.ref !== null && refs.has(head.ref)) return head.ref;
  return head.oid === null ? null : 'HEAD';
}

/** Every ref that a name can mean, branches first. A tag named like a branch must not stand in for it. */
function refsNamed(repository: Repository, name: string): string[] {
  const { refs } = repository;
  if (name.startsWith('refs/') && refs.has(name)) return [name];
  const head = name === 'HEAD' ? headName(repository) : null;
  if (head !== null) return [head];
  const found = [...ORDINARY, 'refs/'].map((prefix) => prefix + name).filter((ref) => refs.has(ref));
  if (found.length > 0) return found;
  const similar = [...refs.keys()].filter((ref) => ref.endsWith(`/${name}`));
  const examples = (similar.length > 0 ? similar : [...refs.keys()]).slice(0, 5).join(', ');
  throw new SigtrailError(
    'unknown-ref',
    `The repository has no ref named "${name}".`,
    `Its refs include: ${examples}.`,
  );
}

function rangeEnd(repository: Repository, name: string): string {
  if (isOid(name.toLowerCase(), repository.hash)) return name.toLowerCase();
  const [ref, other] = refsNamed(repository, name);
  if (other) throw new SigtrailError('unknown-ref', `"${name}" can mean ${ref} or ${other}.`, 'Give the full name.');
  return ref!;
}

function defaultMainLine(repository: Repository): string | null {
  const head = headName(repository);
  if (head !== null && !isStandardShiplogRef(head)) return head;
  const refs = [...repository.refs.keys()].filter((ref) => !isStandardShiplogRef(ref)).sort();
  const usual = ['heads/main', 'heads/master', 'remotes/origin/main', 'remotes/origin/master'].map(
    (name) => `refs/${name}`,
  );
  const firstUnder = ORDINARY.map((prefix) => refs.find((ref) => ref.startsWith(prefix)));
  return [...usual.filter((ref) => repository.refs.has(ref)), ...firstUnder].find((ref) => ref !== undefined) ?? null;
}

function everything(repository: Repository, plan: ShiplogPlan): string[] {
  const isCovered = (ref: string): boolean =>
    ORDINARY.some((prefix) => ref.startsWith(prefix)) || plan.isShiplogRef(ref);
  const refs = [...repository.refs.keys()].filter(isCovered).sort();
  // A pass must not leave out the very commit that is checked out.
  const head = headName(repository);
  return head === null || refs.includes(head) ? refs : [...refs, head];
}

export async function resolveScope(repository: Repository, profile: Profile): Promise<Scope> {
  const oidOf = (name: string): Oid => repository.refs.get(name) ?? (name === 'HEAD' ? repository.head.oid! : name);
  const ends = (names: string[]): string[] =>
    names.filter((name) => !isZeroOid(name)).map((name) => rangeEnd(repository, name));
  const named = [...new Set(profile.refs.flatMap((name) => refsNamed(repository, name)))];
  const ranged = profile.range && ends([profile.range.to]);
  const excluded = ends(profile.range?.from ?? []);

  const mainLineOf = (isShiplogRef: (name: string) => boolean): string | null =>
    named.find((name) => !isShiplogRef(name)) ??
    defaultMainLine(repository) ??
    ranged?.find((name) => !isShiplogRef(name)) ??
    null;
  // The main line's policy may move shiplog's refs, so the plan reads that of each ref that could be the main line.
  const candidates = [...named, defaultMainLine(repository) ?? [], ranged ?? []].flat();
  const mainTips = candidates.filter((name) => !isStandardShiplogRef(name)).map(oidOf);
  const plan = await planShiplog(repository, profile.shiplog, mainTips);
  const mainLine = mainLineOf(plan.isShiplogRef);

  const names = ranged ?? (named.length > 0 ? named : everything(repository, plan));
  const walked = [...(mainLine === null ? [] : [mainLine]), ...names, ...plan.supportRefs(names), ...excluded];
  return { names, excluded, mainLine, plan, tips: new Map(walked.map((name) => [name, oidOf(name)])) };
}

function tagsUnder(history: History, oids: Oid[]): Set<Oid> {
  const targets = new Map(history.tags.map((tag) => [tag.oid, tag.target]));
  const reached = new Set(oids.filter((oid) => targets.has(oid)));
  for (const oid of reached) {
    const target = targets.get(oid);
    if (target && targets.has(target)) reached.add(target);
  }
  return reached;
}

/**
 * Marks what is reported and what counts; a pinned root takes more out of the count later.
 * `ordinaryRefs` are those that the plan took for shiplog's, wrongly.
 */
export function coverageOf(
  repository: Repository,
  history: History,
  scope: Scope,
  ordinaryRefs: readonly string[] = [],
): Coverage {
  const reach = (names: Iterable<string>): Uint8Array =>
    history.reachableFrom(Array.from(names, (name) => history.tips.get(name) ?? NO_COMMIT));
  const excluded = reach(scope.excluded);
  const inScope = reach(scope.names).map((reached, commit) => reached & (excluded[commit]! ^ 1));
  const ordinary = reach([...scope.tips.keys()].filter((name) => !scope.plan.isShiplogRef(name)).concat(ordinaryRefs));
  const shiplogOnly = ordinary.map((reached) => reached ^ 1);

  const tagsOf = (names: string[]): Set<Oid> =>
    tagsUnder(
      history,
      names.map((name) => scope.tips.get(name)!),
    );
  const [tags, excludedTags] = [tagsOf(scope.names), tagsOf(scope.excluded)];
  // A tag that a ref in scope names is always judged: an old tag under a new name is a new claim.
  const names = new Set(scope.names.filter((name) => repository.refs.has(name)));
  const tagInScope = Uint8Array.from(history.tags, ({ oid, refs }) =>
    Number(tags.has(oid) && (!excludedTags.has(oid) || refs.some((ref) => names.has(ref)))),
  );
  const { mainLine } = scope;
  return {
    refs: [...names],
    tips: new Map(scope.names.map((name) => [name, scope.tips.get(name)!])),
    mainLine: {
      ref: mainLine !== null && repository.refs.has(mainLine) ? mainLine : null,
      tip: history.tips.get(mainLine ?? '') ?? NO_COMMIT,
    },
    inScope,
    shiplogOnly,
    counted: inScope.map((reported, commit) => reported & ordinary[commit]!),
    tagInScope,
    tagCounted: tagInScope.slice(),
  };
}
