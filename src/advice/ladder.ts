import { isProblem, isProblemVerdict, unmadeChecks } from '../audit/answer.ts';
import { type Coverage, decideCoverage } from '../audit/coverage.ts';
import { groundsOf } from '../audit/grounds.ts';
import { isSingle, type Level, LEVELS, UNPROVED } from '../audit/level.ts';
import { perAudit } from '../audit/per-audit.ts';
import type { Audit } from '../audit/result.ts';
import { count, grouped, listed } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { kindByName, shortRef } from '../git/ref-kind.ts';
import type { Ruling } from '../trust/ruling.ts';
import { type Signed, signedCommit, signedTag } from '../trust/signed.ts';
import { releasesOf, signedRun } from './releases.ts';
import { countedObjects, type Objects, type SignerUse, signerUses } from '../audit/signer-uses.ts';
import { type Step } from './step.ts';

/** More than a person would confirm one by one. */
const KEYS_WORTH_CONFIRMING = 6;

/**
 * `needs-trust`: all that would count is signed, and only keys or a pin are lacking. `not-read`: this audit did not
 * read enough to say.
 */
export type RungStatus = 'holds' | 'needs-trust' | 'fails' | 'not-read';

/** How one level would fare, as far as this audit shows. It is advice: only an audit at that level gives its result. */
export interface Rung {
  level: Level;
  /** "Every commit of main", "The release v1.0". */
  title: string;
  unproved: string;
  /** Whether this audit asked exactly this. */
  isCurrent: boolean;
  status: RungStatus;
  /** The time since which all that the level looks at is signed, by whomever; null if the newest is not, and for the tip. */
  since: number | null;
  signers: SignerUse[];
  /** What is lacking, a phrase each. */
  lacking: string[];
  /** Null where there is nothing to ask of, such as a release in a project with no tags. */
  step: Step | null;
}

/** What a level would count for one ref, by the core's own decision. */
export function coverageAt(audit: Audit, level: Level, name: string): Coverage {
  const { request, coverage, history } = audit;
  const tagsBeside = level === 'tag' ? releasesOf(audit).filter(({ commit }) => commit === history.tips.get(name)) : [];
  const isClean = (commit: CommitIndex): boolean => coverage.exemptionOf(commit) === 'clean-merge';
  const cleanMerges = new Set(audit.profile.acceptCleanMerges ? history.where(isClean) : []);
  const scope = { names: [name], isNamed: true, checkedOut: [name], excluded: [], lineStart: null };
  const minSigners = level === 'tag' ? request.minSigners : null;
  return decideCoverage({
    ...groundsOf(audit, coverage.shiplogOnly),
    cleanMerges,
    request: { ...request, ...scope, level, minSigners, tagsBeside: tagsBeside.map(({ ref }) => ref) },
  });
}

/** The newest commit on a ref's first parents that reaches any of these. `NO_COMMIT` if there are none. */
export function lastToReach({ history }: Audit, tip: CommitIndex, commits: readonly CommitIndex[]): CommitIndex {
  if (commits.length === 0) return NO_COMMIT;
  const [wanted, reached] = [history.columnOf(commits), new Uint8Array(history.size)];
  let last = NO_COMMIT;
  for (const onLine of history.firstParentLine(tip)) {
    const pending = [onLine];
    for (let commit = pending.pop(); commit !== undefined; commit = pending.pop()) {
      if (commit === NO_COMMIT || reached[commit]) continue;
      reached[commit] = 1;
      if (wanted[commit]) last = onLine;
      for (const parent of history.parentsOf(commit)) pending.push(parent);
    }
  }
  return last;
}

function signedSince(audit: Audit, level: Level, tip: CommitIndex, { commits, tags }: Objects): number | null {
  const { history, rulings } = audit;
  if (level === 'tag')
    return signedRun(releasesOf(audit)).at(-1)?.time ?? history.tags[tags[0] ?? -1]?.tagger?.time ?? null;
  const isUnsigned = (commit: CommitIndex): boolean => rulings.commits[commit]!.verdict === 'unsigned';
  if (level === 'tip') return null;
  // The search below would find the same, after a pass over the whole history.
  if (commits.at(-1) === tip && isUnsigned(tip)) return null;
  const unsigned = commits.filter(isUnsigned);
  const line = history.firstParentLine(tip);
  const last = line.indexOf(lastToReach(audit, tip, unsigned));
  const counted = history.columnOf(commits);
  return history.committerTimes[line.find((commit, at) => at > last && counted[commit]) ?? NO_COMMIT] ?? null;
}

/** The errors that would stand at a level, for one ref. */
function errorsAt(audit: Audit, level: Level, coverage: Coverage): Audit['findings'] {
  const { history, request, chain, kindOf } = audit;
  const changes = new Set(audit.changes?.open);
  return audit.findings.filter((finding) => {
    const { code, severity, oid, ref } = finding;
    const [commit, tag] = [history.indexOf(oid ?? ''), history.positionOfTag(oid)];
    const counts = tag === undefined ? coverage.counted[commit] === 1 : coverage.tagCounted[tag] === 1;
    if (code === 'signer-since-removed' && counts) return severity === 'error' || (isSingle(level) && chain?.pinned);
    if (severity !== 'error' || code === 'requirement-not-met') return false;
    if (changes.has(finding) || code === 'root-mismatch' || code === 'corrupt-object' || oid === null) return true;
    if (ref !== null && kindOf(ref) === 'shiplog') return false;
    if (isSingle(level) && !chain?.pinned) return counts && code !== 'root-not-pinned' && code !== 'missing-object';
    if (code === 'root-not-pinned' || code === 'missing-object') return true;
    if (code === 'unauthorized-signers-change' || code.startsWith('rule:')) return counts || level === request.level;
    return tag === undefined ? coverage.inScope[commit] !== 0 : coverage.tagInScope[tag] === 1;
  });
}

/** Whether trusting its key would mend a verdict. A key that the project's own list turns away is not to be offered. */
export function lacksOnlyTrust(audit: Audit, kind: 'commits' | 'tags', at: number): boolean {
  const { verdict, reason } = audit.rulings[kind][at]!;
  const isCurable =
    verdict === 'trusted' || ['not-listed', 'outside-chain', 'forge-key', 'no-key'].includes(reason ?? '');
  return isCurable && !isProblemVerdict(audit, kind, at);
}

/** What to call a signature that trusting its key would not mend. Only an invalid one is bad. */
const INCURABLE = [
  ['invalid', 'bad'],
  ['untrusted', 'not authorised'],
  ['unverifiable', 'unchecked'],
] as const;

/** What stands between these objects and a pass. The signers are those whom the auditor could choose to trust. */
export function shortfall(audit: Audit, level: Level, objects: Objects): { faults: string[]; signers: SignerUse[] } {
  const { rulings, judge, chain } = audit;
  // Without a pin, `tip` and `tag` do not consult the chain.
  const isTrusted = ({ verdict, authority }: Ruling, signed: () => Signed | null): boolean =>
    verdict === 'trusted' &&
    (authority === 'auditor' ||
      chain?.pinned ||
      !isSingle(level) ||
      judge.auditorJudgement(signed()!.signature, signed()!.context).granted);
  const signedCommits = objects.commits.filter((at) => rulings.commits[at]!.verdict !== 'unsigned');
  const unsigned = objects.commits.length - signedCommits.length;
  const open = {
    commits: signedCommits.filter((at) => !isTrusted(rulings.commits[at]!, () => signedCommit(audit, at))),
    tags: objects.tags.filter((at) => !isTrusted(rulings.tags[at]!, () => signedTag(audit, at))),
  };
  const curable = {
    commits: open.commits.filter((at) => lacksOnlyTrust(audit, 'commits', at)),
    tags: open.tags.filter((at) => lacksOnlyTrust(audit, 'tags', at)),
  };
  const incurable = (['commits', 'tags'] as const).flatMap((kind) =>
    open[kind].filter((at) => !lacksOnlyTrust(audit, kind, at)).map((at) => rulings[kind][at]!.verdict),
  );
  const size = objects.commits.length;
  const faults = [
    unsigned > 0 &&
      (size === 1
        ? 'it is unsigned'
        : `${grouped(unsigned)} of ${grouped(size)} ${unsigned === 1 ? 'is' : 'are'} unsigned`),
    ...INCURABLE.map(([verdict, words]) => {
      const some = incurable.filter((each) => each === verdict).length;
      return some > 0 && `${count(some, 'signature is', 'signatures are')} ${words}`;
    }),
  ];
  return { faults: faults.filter((fault) => fault !== false), signers: signerUses(audit, curable) };
}

/** Whether a fingerprint, an identity or a forge's name is all that it takes to trust this signer. */
function canBeNamed({ isChecked, format, identity, forge }: SignerUse): boolean {
  return isChecked && (format !== 'x509' || identity !== null || forge !== null);
}

/** These signers, if the auditor could confirm and trust them all one by one; else none. */
export function worthConfirming(signers: SignerUse[]): SignerUse[] {
  return signers.length <= KEYS_WORTH_CONFIRMING && signers.every(canBeNamed) ? signers : [];
}

function lackOfKeys(signers: readonly SignerUse[]): string[] {
  const forges = [...new Set(signers.flatMap(({ forge }) => forge ?? []))];
  const absent = signers.filter(({ isChecked }) => !isChecked).length;
  const unvouched = signers.filter(({ isChecked, forge }) => isChecked && forge === null).length;
  return [
    unvouched > 0 && `${count(unvouched, 'signer is', 'signers are')} not trusted yet`,
    forges.length > 0 && `${listed(forges)} is not trusted to sign for people`,
    absent > 0 && `${count(absent, 'public key is', 'public keys are')} not at hand`,
  ].filter((lack) => lack !== false);
}

function titleOf(level: Level, name: string | null): string {
  const short = shortRef(name ?? 'HEAD');
  const isTag = name !== null && kindByName(name) === 'tag';
  if (level === 'commits') return `Every commit ${isTag ? 'up to' : 'of'} ${short}`;
  if (level === 'merges') return `Every merge ${isTag ? 'up to' : 'into'} ${short}`;
  if (level === 'tip') return isTag ? `The tag ${short}, or else its commit` : `The tip of ${short}`;
  if (name === null) return 'A release tag';
  return isTag ? `The release ${short}` : `A tag on ${short}`;
}

/** For `tag`: the one that was asked about, else the newest signed release. */
function subjectOf(audit: Audit, level: Level): string | null {
  const { request } = audit;
  if (level !== 'tag') return request.mainLine;
  const asked = request.level === 'tag' ? request.names[0] : undefined;
  return asked ?? releasesOf(audit).find(({ signedTag }) => signedTag !== null)?.ref ?? null;
}

function rungFor(audit: Audit, level: Level): Rung {
  const { request, history, chain, profile } = audit;
  const name = subjectOf(audit, level);
  const isCurrent =
    level === request.level && request.names.length === 1 && request.names[0] === name && !profile.range;
  const rung = { level, title: titleOf(level, name), unproved: UNPROVED[level], isCurrent, since: null, signers: [] };
  if (name === null) {
    const unread = [...audit.repository.refs.keys()].some((ref) => kindByName(ref) === 'tag' && !history.tips.has(ref));
    return { ...rung, status: unread ? 'not-read' : 'fails', lacking: unread ? [] : ['no tag is signed'], step: null };
  }
  // A short name could mean a branch and a tag at once, but where a tag is required it means the tag.
  const step: Step = { require: level, refs: [level === 'tag' && kindByName(name) === 'tag' ? shortRef(name) : name] };
  const tip = history.tipOf(name);
  if (tip === NO_COMMIT || (!request.readsHistory && !isSingle(level)))
    return { ...rung, status: 'not-read', lacking: [], step };

  const coverage = coverageAt(audit, level, name);
  const objects = countedObjects(audit, coverage);
  const { faults, signers } = shortfall(audit, level, objects);
  const errors = isCurrent
    ? audit.findings.filter(({ severity }) => severity === 'error')
    : errorsAt(audit, level, coverage);
  const problems = errors.filter((error) => isProblem(error) || error.severity === 'warning').length;
  if (problems > 0) faults.push(`${count(problems, 'problem needs', 'problems need')} attention`);
  if (errors.some(({ code }) => code === 'missing-object')) faults.push('part of the history is absent');
  faults.push(...unmadeChecks(new Set(errors.map(({ code }) => code))));
  if (coverage.unmet.length > 0 && signers.length === 0) faults.push('a required tag is lacking');

  // An unpinned chain vouches only for itself.
  const restsOnRoot =
    !isSingle(level) &&
    chain !== null &&
    !chain.pinned &&
    objects.commits.some((at) => {
      const signed = audit.rulings.commits[at]!.authority === 'chain' ? signedCommit(audit, at) : null;
      return signed !== null && !audit.judge.auditorJudgement(signed.signature, signed.context).granted;
    });
  const needsPin = restsOnRoot || errors.some(({ code }) => code === 'root-not-pinned');
  const wants = [...lackOfKeys(signers), ...(needsPin ? ['the root is not pinned'] : [])];
  const status = faults.length > 0 ? 'fails' : wants.length > 0 ? 'needs-trust' : 'holds';
  if (status === 'needs-trust' && needsPin) step.root = chain!.rootOid;
  if (status === 'needs-trust') step.signers = worthConfirming(signers);
  const since = signedSince(audit, level, tip, objects);
  return { ...rung, status, since, signers: signerUses(audit, objects), lacking: [...faults, ...wants], step };
}

/** The four levels, the strongest first. */
export const ladderOf = perAudit((audit): Rung[] => LEVELS.map((level) => rungFor(audit, level)));
