import type { Finding } from '../base/finding.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { Baseline, Memory } from './baseline.ts';
import type { Profile } from './profile.ts';
import { auditedRefs, defaultMainLine, headName, meaningsOf, oidOf } from './refs.ts';
import type { Request } from './request.ts';
import type { Judged } from './result.ts';

/** `HEAD` is the source's choice, not the auditor's. */
function namesMainLine({ refs }: Profile, { mainLine }: Request): boolean {
  return refs.some((name) => name !== 'HEAD' && [name, ...meaningsOf(name)].includes(mainLine ?? ''));
}

/** A name that meant the remembered main line still does, whatever the source now serves under it. */
export function isAnotherMainLine(profile: Profile, request: Request, { mainLine }: Baseline): boolean {
  const couldMean = (name: string): boolean => [name, ...meaningsOf(name)].includes(mainLine?.ref ?? '');
  const naming = profile.refs.filter((name) => [name, ...meaningsOf(name)].includes(request.mainLine ?? ''));
  return namesMainLine(profile, request) && !naming.some(couldMean);
}

function mainLineOf(now: Judged, earlier: Baseline | null): Baseline['mainLine'] {
  const { repository, profile, request, history } = now;
  // A look at another branch must not make the next plain audit forget the usual one.
  const keeps = earlier?.mainLine && !earlier.mainLine.named && isAnotherMainLine(profile, request, earlier);
  if (keeps || request.mainLine === null) return earlier?.mainLine ?? null;
  const oid = history.oids[history.tipOf(request.mainLine)] ?? oidOf(repository, request.mainLine);
  const isUsual = earlier?.mainLine?.named === false || !namesMainLine(profile, request);
  return { ref: now.mainLine.ref, oid, named: !isUsual };
}

/** A CI run's detached HEAD comes and goes, so only a branch is kept. */
function headOf({ repository }: Judged, earlier: Baseline | null): Baseline['head'] {
  const ref = defaultMainLine(repository);
  return ref === null || ref === 'HEAD' ? (earlier?.head ?? null) : { ref, oid: oidOf(repository, ref) };
}

/** This audit's root, and every branch, tag and shiplog ref of the source. What was not settled stays as it was. */
export function baselineOf(now: Judged, earlier: Baseline | null, unsettled: readonly Finding[]): Baseline {
  const { repository, request, kindOf, chain, shiplog, profile } = now;
  const others = [...Object.keys(earlier?.tips ?? {}), ...now.refs].filter((ref) => repository.refs.has(ref));
  const refs = [...new Set([...auditedRefs(repository, kindOf), ...others])].sort();
  const stays = new Set(unsettled.map(({ ref }) => ref));
  const keepsRoot =
    !request.followsChain || chain?.root === NO_COMMIT || (profile.refs.length > 0 && Boolean(earlier?.root));
  return {
    root: keepsRoot ? (earlier?.root ?? null) : (chain?.rootOid ?? null),
    rootChosen: keepsRoot ? (earlier?.rootChosen ?? false) : profile.root !== null || profile.signersPath !== null,
    shiplogGenesis: shiplog?.genesis ?? earlier?.shiplogGenesis ?? null,
    tips: Object.fromEntries(
      refs.map((ref) => [ref, (stays.has(ref) && earlier?.tips[ref]) || repository.refs.get(ref)!]),
    ),
    mainLine: stays.has(now.mainLine.ref) ? earlier?.mainLine : mainLineOf(now, earlier),
    head: stays.has(headName(repository)) ? earlier?.head : headOf(now, earlier),
    hasEveryRef: true,
  };
}

/** The refs that the last audit saw, and the deleted tags that the auditor has yet to accept. */
export function earlierRefsOf({ baseline, open }: Memory): Record<string, Oid> {
  const deleted = open.flatMap(({ code, ref, oid }) =>
    code === 'tag-deleted' && ref && oid ? [[ref, oid] as const] : [],
  );
  return { ...Object.fromEntries(deleted), ...baseline.tips };
}
