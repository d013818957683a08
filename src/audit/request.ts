import { SigtrailError } from '../base/errors.ts';
import type { Oid, Repository } from '../git/repository.ts';
import { isStandardShiplogRef, planShiplog, type ShiplogPlan } from '../shiplog/plan.ts';
import { isOrdinary } from '../shiplog/refs.ts';
import { isSingle, type Level } from './level.ts';
import type { Profile } from './profile.ts';
import type { Push } from './push.ts';
import {
  auditedRefs,
  classifyRefs,
  defaultMainLine,
  headName,
  isZeroOid,
  oidOf,
  rangeEnd,
  refsNamed,
  takenForCode,
} from './refs.ts';
import { tagsBeside } from './tags-beside.ts';

/** What the auditor asks, in the repository's own names. A name is a full ref name, `HEAD` or an object id. */
export interface Request {
  level: Level;
  minSigners: number | null;
  /** What is in scope. */
  names: string[];
  /** Whether the auditor singled these out, by refs, a range, a push or a level. */
  isNamed: boolean;
  /** HEAD, and what a plain name stands for. Their history counts even if the source says that they are shiplog's. */
  checkedOut: string[];
  /** What these reach is read, but not reported. */
  excluded: string[];
  /** At the level `merges`, the walk stops on this one's first-parent line. */
  lineStart: string | null;
  mainLine: string | null;
  /** Besides the main line, those whose removals of keys apply. */
  witnesses: string[];
  /** At the level `tag`, the other tags on the commits in scope. */
  tagsBeside: string[];
  /** How many tags the source did not look at for those, to save requests. */
  tagsUnread: number;
  /** False for `tip` and `tag` without a pin, which judge single objects by the auditor's keys. */
  readsHistory: boolean;
  followsChain: boolean;
  push: Push | null;
  /** What must be read: the above, and the refs that shiplog's authority comes from. */
  tips: Map<string, Oid>;
  plan: ShiplogPlan;
}

function levelOf({ require: level = 'commits', minSigners = null }: Profile): Pick<Request, 'level' | 'minSigners'> {
  if (minSigners === null || level === 'tag') return { level, minSigners };
  const message = 'A least number of signers can be asked only of tags.';
  throw new SigtrailError('bad-argument', message, 'Require the level "tag" too, or leave the number out.');
}

export function readsHistoryFor({ require: level = 'commits', root, noChain }: Profile): boolean {
  return !isSingle(level) || (root !== null && !noChain);
}

export async function resolveRequest(
  repository: Repository,
  profile: Profile,
  push: Push | null,
  earlierTips: Record<string, Oid> = {},
): Promise<Request> {
  const { level, minSigners } = levelOf(profile);
  const { range } = profile;
  const named = [...new Set(profile.refs.flatMap((name) => refsNamed(repository, name, level === 'tag')))];
  const ranged = range && (isZeroOid(range.to) ? [] : [rangeEnd(repository, range.to, level === 'tag')]);
  const excluded = (range?.from ?? []).filter((name) => !isZeroOid(name)).map((name) => rangeEnd(repository, name));
  const [head, usual] = [headName(repository), defaultMainLine(repository)];

  // The main line's policy may move shiplog's refs, so the plan reads that of each ref that could be the main line.
  const candidates = [...named, usual ?? [], ranged ?? []].flat().filter((name) => !isStandardShiplogRef(name));
  const readsHistory = readsHistoryFor(profile);
  // No policy can claim a branch or a tag, so a look at single objects need not read one where there is nothing else.
  const needsPolicy =
    readsHistory || push !== null || ![...repository.refs.keys(), ...Object.keys(earlierTips)].every(isOrdinary);
  const mainTips = (needsPolicy ? candidates : []).map((name) => oidOf(repository, name));
  const plan = await planShiplog(repository, profile.shiplog, mainTips);
  const kindOf = classifyRefs(plan);
  const isCode = (name: string): boolean => kindOf(name) !== 'shiplog';
  const mainLine = named.find(isCode) ?? usual ?? ranged?.find(isCode) ?? null;

  const asked = range ? [range.to] : profile.refs;
  const isNarrowed = range !== null || named.length > 0;
  const unnamed = level === 'commits' ? [...auditedRefs(repository, kindOf), head ?? []] : [head ?? usual ?? []];
  // A push answers only for what a plain audit would cover.
  const isIgnored = push !== null && kindOf(push.ref) === 'other' && push.ref !== head && !named.includes(push.ref);
  const names = isIgnored ? [] : (ranged ?? (isNarrowed ? named : [...new Set(unnamed.flat())]));

  const isNewRef = push !== null && isZeroOid(push.from);
  const lineStart = isNewRef ? (mainLine === push.ref ? null : mainLine) : (excluded[0] ?? null);
  const followsChain = readsHistory && !profile.noChain;
  const witnesses = !followsChain
    ? []
    : isSingle(level)
      ? [...named.filter(isCode), head ?? usual ?? [], lineStart ?? []].flat()
      : [push?.ref === mainLine && !isNewRef ? excluded : []].flat();

  const { refs: beside, unread: tagsUnread } =
    level === 'tag' ? await tagsBeside(repository, names.filter(isCode), minSigners) : { refs: [], unread: 0 };
  const support = plan.supportRefs(names);
  // A journal is judged by the main line's policy, so the main line is read for it at any level.
  const context = readsHistory ? [mainLine ?? [], excluded, witnesses] : [support.length > 0 ? (mainLine ?? []) : []];
  const walked = [...context.flat().slice(0, 1), ...names, ...support, ...context.flat(), ...beside];
  return {
    level,
    minSigners,
    names,
    isNamed: isNarrowed || level !== 'commits',
    checkedOut: (isNarrowed ? asked : ['HEAD']).flatMap((name) => takenForCode(repository, plan, name)),
    excluded,
    lineStart,
    mainLine,
    witnesses,
    tagsBeside: beside,
    tagsUnread,
    readsHistory,
    followsChain,
    push,
    tips: new Map(walked.map((name) => [name, oidOf(repository, name)])),
    plan,
  };
}
