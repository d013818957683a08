import { sha256 } from '@noble/hashes/sha2.js';
import { encodeUtf8, toHex } from '../base/bytes.ts';
import { VERSION } from '../base/version.ts';
import { emptyOidColumn, pushOid } from '../git/oid-column.ts';
import type { CommitIndex } from '../git/history.ts';
import { parseTag } from '../git/tag.ts';
import { NO_SHIPLOG_OPTIONS } from '../shiplog/options.ts';
import { type Check, keyOf } from '../signatures/check.ts';
import type { Ruling } from '../trust/ruling.ts';
import { answerOf } from './answer.ts';
import { listedCommits } from './audit-index.ts';
import { type CommitSlice, commitsIn, joinTexts } from './commit-slice.ts';
import { figuresOf } from './figures.ts';
import { CLEAN_MERGES_UNPROVED, UNPROVED } from './level.ts';
import { perAudit } from './per-audit.ts';
import type { Profile } from './profile.ts';
import type {
  ChainReport,
  CommitReport,
  KeyReport,
  MergetagReport,
  Report,
  ReportHead,
  TagReport,
  VerdictReport,
} from './report.ts';
import type { Audit } from './result.ts';
import { countedObjects, signerUses } from './signer-uses.ts';
import { countsOf, summarize } from './summary.ts';

/** The same for equal data, whatever the order of its fields. */
function digestOf(data: unknown): string {
  const sorted = (_: string, value: unknown): unknown =>
    value && typeof value === 'object' && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return toHex(sha256(encodeUtf8(JSON.stringify(data, sorted))));
}

function inputsOf({ keys, rules, shiplog }: Profile): Report['inputs'] {
  const reports = new Map<string, KeyReport>();
  for (const { item, role } of keys) {
    reports.set(`${role} ${item.id}`, { digest: item.id, kind: item.kind, fingerprint: item.fingerprint, role });
  }
  const overrides = digestOf({ ...shiplog, root: null, signers: shiplog.signers?.map((item) => item.id) ?? null });
  return {
    keys: [...reports.keys()].sort().map((name) => reports.get(name)!),
    // A rule that version 0.1.0 lacked leaves the digest as it was, while it is off.
    rulesDigest: rules && digestOf({ ...rules, require_log_entry: rules.require_log_entry || undefined }),
    shiplogOverridesDigest: overrides === digestOf(NO_SHIPLOG_OPTIONS) ? null : overrides,
  };
}

function foundKeysReport({ foundKeys: { keys } }: Audit): Pick<Report, 'foundKeys'> {
  const foundKeys = keys.map(({ item, places }) => ({
    fingerprint: item.fingerprint!,
    claims: item.identities,
    files: places,
  }));
  return foundKeys.length > 0 ? { foundKeys } : {};
}

function chainReport({ chain, history, signatures }: Audit): ChainReport | null {
  if (!chain) return null;
  const { rootOid, pinned, scheme, signersPath } = chain;
  const epochs = chain.epochs.map(({ commit, list, replaces }) => ({
    commit: history.oids[commit]!,
    keys: [...new Set(list.keys.map((key) => key.fingerprint))],
    time: history.committerTimes[commit]!,
    signedBy: signatures.commits[commit]?.status === 'good' ? keyOf(signatures.commits[commit]) : null,
    replaces: replaces.map((old) => history.oids[old.commit]!),
  }));
  const named = chain.epochs.flatMap(({ list }) => list.keys.filter(({ identities }) => identities.length > 0));
  const names = Object.fromEntries(named.map(({ fingerprint, identities }) => [fingerprint, identities[0]!]));
  return { root: rootOid, did: `did:repo:${rootOid}`, pinned, scheme, signersPath, epochs, names };
}

function verdictReport({ judge }: Audit, ruling: Ruling, check: Check | null = null): VerdictReport {
  const { verdict, reason, detail, authority } = ruling;
  const loggedAt = judge.logEntry(check)?.loggedAt ?? null;
  return {
    verdict,
    reason,
    detail,
    authority,
    format: check?.format ?? null,
    key: keyOf(check),
    ...(loggedAt !== null && { loggedAt }),
  };
}

function mergetagReports(audit: Audit, commit: CommitIndex): MergetagReport[] {
  const { repository, history, signatures, rulings } = audit;
  return (history.mergetags.get(commit) ?? []).map((body, at) => {
    const { name, target } = parseTag(body, repository.hash);
    return {
      name,
      target,
      ...verdictReport(audit, rulings.mergetags.get(commit)![at]!, signatures.mergetags.get(commit)![at]),
    };
  });
}

/** Gives commits with the same ruling and key one report. */
function sharedVerdicts(audit: Audit): (commit: CommitIndex) => VerdictReport {
  const shared = new Map<Ruling, Map<string | null, VerdictReport>>();
  let last: { ruling: Ruling; check: Check | null; report: VerdictReport } | undefined;
  return (commit) => {
    const ruling = audit.rulings.commits[commit]!;
    const check = audit.signatures.commits[commit] ?? null;
    if (last?.ruling === ruling && last.check === check) return last.report;
    if (audit.judge.logEntry(check)) return verdictReport(audit, ruling, check);
    if (!shared.has(ruling)) shared.set(ruling, new Map());
    const [byKey, key] = [shared.get(ruling)!, keyOf(check)];
    if (!byKey.has(key)) byKey.set(key, verdictReport(audit, ruling, check));
    last = { ruling, check, report: byKey.get(key)! };
    return last.report;
  };
}

/** A slice of the report's `commits`, in columns. It is empty past the end. */
export function commitSlice(audit: Audit, start = 0, end = Infinity): CommitSlice {
  const { history, coverage, chain } = audit;
  const commits = listedCommits(audit).subarray(start, end);
  const verdictOf = sharedVerdicts(audit);
  const subjects: string[] = [];
  const slice: Omit<CommitSlice, 'subjects'> = {
    oids: emptyOidColumn(),
    verdicts: [],
    committers: [],
    times: new Float64Array(commits.length),
    counted: new Uint8Array(commits.length),
    beforeRoot: new Uint8Array(commits.length),
    vouchedBy: new Map(),
    cleanMerges: new Set(),
    mergetags: new Map(),
  };
  commits.forEach((commit, at) => {
    pushOid(slice.oids, history.oids[commit]!);
    subjects.push(history.subjects[commit]!);
    slice.verdicts.push(verdictOf(commit));
    slice.committers.push(history.committers[commit]!);
    slice.times[at] = history.committerTimes[commit]!;
    slice.counted[at] = coverage.counted[commit]!;
    slice.beforeRoot[at] = chain?.beforeRoot[commit] ?? 0;
    const exemption = coverage.exemptionOf(commit);
    if (exemption === 'level') slice.vouchedBy.set(at, coverage.vouchedBy[commit] ?? null);
    if (exemption === 'clean-merge') slice.cleanMerges.add(at);
    if (history.mergetags.has(commit)) slice.mergetags.set(at, mergetagReports(audit, commit));
  });
  return { ...slice, subjects: joinTexts(subjects) };
}

export function commitReports(audit: Audit, start = 0, end = Infinity): CommitReport[] {
  return commitsIn(commitSlice(audit, start, end));
}

export function tagReports(audit: Audit): TagReport[] {
  const { history, signatures, rulings, coverage } = audit;
  return history.tags.flatMap(({ oid, name, refs, target }, at) => {
    if (!coverage.tagInScope[at]) return [];
    const ownRef = refs.includes(`refs/tags/${name}`) ? undefined : refs.find((ref) => ref.startsWith('refs/tags/'));
    return {
      oid,
      name: ownRef?.slice('refs/tags/'.length) ?? name,
      target,
      ...verdictReport(audit, rulings.tags[at]!, signatures.tags[at]),
      counted: coverage.tagCounted[at] === 1,
    };
  });
}

function levelReport({ request: { level, minSigners }, profile }: Audit): Report['level'] {
  const acceptCleanMerges = profile.acceptCleanMerges === true && level !== 'tag';
  const unproved = acceptCleanMerges ? `${UNPROVED[level]} ${CLEAN_MERGES_UNPROVED}` : UNPROVED[level];
  return { name: level, minSigners, acceptCleanMerges, unproved };
}

const countedSigners = perAudit((audit) => signerUses(audit, countedObjects(audit, audit.coverage)));

export function reportHead(audit: Audit): ReportHead {
  const { repository, request, profile, shiplog } = audit;
  const { root, rootChosen, shiplogGenesis, tips, mainLine = null, head = null } = audit.baseline;
  return {
    version: 1,
    tool: { name: 'sigtrail', version: VERSION },
    result: audit.result,
    answer: answerOf(audit),
    summary: summarize(audit),
    level: levelReport(audit),
    counts: countsOf(audit),
    figures: figuresOf(audit),
    signers: countedSigners(audit),
    scope: {
      hash: repository.hash,
      mainLine: audit.mainLine.ref,
      tips: Object.fromEntries(request.names.map((name) => [name, request.tips.get(name)!])),
      narrowed: request.isNamed,
    },
    inputs: inputsOf(profile),
    ...foundKeysReport(audit),
    chain: chainReport(audit),
    shiplog: shiplog && {
      genesis: shiplog.genesis,
      pinned: shiplog.pinned,
      journals: shiplog.journals.map(({ ref }) => ref),
    },
    changes: audit.changes,
    ...(audit.files && { files: audit.files }),
    remembered: { root, rootChosen, shiplogGenesis, tips, mainLine, head },
    notChecked: audit.notChecked,
  };
}

export function toReport(audit: Audit): Report {
  return { ...reportHead(audit), commits: commitReports(audit), tags: tagReports(audit), findings: audit.findings };
}
