import { type Finding, finding } from '../base/finding.ts';
import { type Gap, NO_COMMIT } from '../git/history.ts';
import { inShiplogNamespace } from '../git/ref-kind.ts';
import { taggerOf } from '../git/tag.ts';
import type { Check } from '../signatures/check.ts';
import { neededGaps } from '../trust/chain/root.ts';
import type { Judge } from '../trust/judge.ts';
import type { Ruling } from '../trust/ruling.ts';
import type { Judged } from './result.ts';

const ANY_IDENTITY =
  'Its CA certifies anyone who has an account with the issuer, so this shows an email address, not a maintainer. List the identities that count.';
const DISPUTED = 'different people in the rival signers files that govern it';
const UNSIGNED_TEXT = 'It holds text, in a gpgsig header or after the signature, that the signature does not cover.';

/** Warnings about one signature. A message is made once, since a million commits can share it. */
class SignatureWarnings {
  readonly findings: Finding[] = [];
  private readonly mismatches = new Map<Ruling, Map<string, string>>();

  constructor(private readonly judge: Judge) {}

  add(oid: string, check: Check | null | undefined, ruling: Ruling, email: string, hasUnsignedText: boolean): void {
    if (check?.status !== 'good') return;
    const warn = (code: string, message: string): void =>
      void this.findings.push(finding('warning', code, { oid }, message));
    if (check.weakness !== null) warn('weak-crypto', `The signature is good but weak: ${check.weakness}.`);
    if (ruling.grant && !ruling.grant.emailMatches) warn('identity-mismatch', this.mismatch(ruling, email));
    if (ruling.grant?.anyIdentity) warn('any-identity', ANY_IDENTITY);
    const entry = this.judge.logEntry(check);
    if (entry?.loggedAt === null) warn('log-entry-faulty', entry.fault);
    if (hasUnsignedText) warn('unsigned-text', UNSIGNED_TEXT);
  }

  private mismatch(ruling: Ruling, email: string): string {
    const messages = this.mismatches.get(ruling) ?? new Map<string, string>();
    const message =
      messages.get(email) ??
      `It claims ${email}, but its key is for ${ruling.grant!.identities.join(', ') || DISPUTED}.`;
    this.mismatches.set(ruling, messages.set(email, message));
    return message;
  }
}

function signatureWarnings({ history, signatures, coverage, rulings, judge }: Judged): Finding[] {
  const warnings = new SignatureWarnings(judge);
  for (const commit of history.order) {
    const check = signatures.commits[commit];
    if (!check || !coverage.inScope[commit]) continue;
    const { email } = history.committers[commit]!;
    warnings.add(history.oids[commit]!, check, rulings.commits[commit]!, email, history.withUnsignedText.has(commit));
  }
  history.tags.forEach((tag, position) => {
    if (!coverage.tagInScope[position]) return;
    warnings.add(tag.oid, signatures.tags[position], rulings.tags[position]!, taggerOf(tag).email, tag.hasUnsignedText);
  });
  return warnings.findings;
}

/** What was read only for a comparison or a merge base may break off: those say so where it matters to them. */
function gapFindings({ repository, history, request, kindOf, chain, shiplog, coverage }: Judged): Finding[] {
  if (history.gaps.length === 0) return [];
  const whole = [...request.tips.keys()].filter((name) => request.readsHistory || kindOf(name) === 'shiplog');
  const reached = history.reachableFrom(whole.map((name) => history.tipOf(name)));
  const isAskedFor = ({ child, ref }: Gap): boolean =>
    child === NO_COMMIT ? ref === null || request.tips.has(ref) : reached[child] === 1;
  const anchored = chain && chain.root !== NO_COMMIT;
  const isNeeded = anchored ? neededGaps(history, { ...chain, ancestors: chain.beforeRoot }) : () => true;
  const precedesGenesis = ({ child }: Gap): boolean =>
    shiplog?.pinned === true &&
    coverage.shiplogOnly[child] === 1 &&
    (history.oids[child] === shiplog.genesis || shiplog.beforeGenesis.has(child));
  // No verdict rests on a log, and evidence files that are in use name the logs' ref without holding it.
  const isUnnamedLog = (ref: string | null): boolean =>
    ref !== null &&
    !request.isNamed &&
    !request.checkedOut.includes(ref) &&
    shiplog?.layouts.roleOf(ref)?.kind === 'notes';
  const describe = ({ error, child, ref }: Gap): Finding => {
    const oid = history.oids[child];
    if (oid === undefined) {
      const severity = error.code === 'missing-object' && isUnnamedLog(ref) ? 'warning' : 'error';
      return finding(severity, error.code, { oid: error.oid, ref }, error.message);
    }
    const consequence = repository.shallow.has(oid)
      ? 'The repository is a shallow clone that ends at this commit. Fetch the rest with git fetch --unshallow.'
      : 'It is a parent of this commit, so the history before it is unchecked.';
    return finding('error', error.code, { oid }, `${error.message} ${consequence}`);
  };
  return history.gaps.filter((gap) => isAskedFor(gap) && isNeeded(gap) && !precedesGenesis(gap)).map(describe);
}

function inputFindings({ repository, profile }: Judged): Finding[] {
  const problems = profile.keyProblems.map(({ kind, file, line, message }) => {
    if (kind === 'note') return finding('warning', 'key-file-note', {}, `${file}: ${message}`);
    const code = kind === 'line-ignored' ? 'signers-line-ignored' : 'key-unreadable';
    return finding(
      'warning',
      code,
      {},
      `${line === null ? file : `Line ${line} of ${file}`} grants nothing: ${message}`,
    );
  });
  // A broken ref is absent, so naming it would have ended the audit. A tag of its name could stand in for it, though.
  const isNamed = (ref: string): boolean => profile.refs.some((name) => ref.endsWith(`/${name}`));
  const isOutOfScope = (ref: string | null): boolean =>
    ref !== null && profile.refs.length > 0 && !isNamed(ref) && !inShiplogNamespace(ref);
  const notices = [...repository.notices, ...(repository.readNotices ?? [])].map(({ severity, code, ref, message }) =>
    finding(isOutOfScope(ref) ? 'warning' : severity, code, { ref }, message),
  );
  return [...notices, ...problems];
}

function unusedPins({ profile, shiplog }: Judged): Finding[] {
  const messages = [
    profile.noChain && profile.root !== null && 'The chain is switched off, so the pinned root was not checked.',
    !shiplog && profile.shiplog.root !== null && 'No shiplog ref is in scope, so its pinned genesis was not checked.',
  ];
  return messages.flatMap((message) => (message ? finding('warning', 'root-not-checked', {}, message) : []));
}

/** Findings that hold under any authority: about the source, the auditor's files, and single objects. */
export function objectFindings(judged: Judged): Finding[] {
  return inputFindings(judged).concat(unusedPins(judged), gapFindings(judged), signatureWarnings(judged));
}
