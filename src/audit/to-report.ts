import { sha256 } from '@noble/hashes/sha2.js';
import { encodeUtf8, toHex } from '../base/bytes.ts';
import { VERSION } from '../base/version.ts';
import type { CommitIndex } from '../git/history.ts';
import { parseTag } from '../git/tag.ts';
import { NO_SHIPLOG_OPTIONS } from '../shiplog/options.ts';
import { type Check, keyOf } from '../signatures/check.ts';
import type { Ruling } from '../trust/ruling.ts';
import type { Profile } from './profile.ts';
import type { ChainReport, CommitReport, KeyReport, ObjectReport, Report, ReportHead, TagReport } from './report.ts';
import type { Audit } from './result.ts';
import { countsOf, summarize } from './summary.ts';

const listings = new WeakMap<Audit, Int32Array>();

/** The commits in scope, newest first. */
function listing(audit: Audit): Int32Array {
  let commits = listings.get(audit);
  if (!commits) {
    commits = audit.history.order.filter((commit) => audit.coverage.inScope[commit]).reverse();
    listings.set(audit, commits);
  }
  return commits;
}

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
    rulesDigest: rules && digestOf(rules),
    shiplogOverridesDigest: overrides === digestOf(NO_SHIPLOG_OPTIONS) ? null : overrides,
  };
}

function chainReport({ chain, history }: Audit): ChainReport | null {
  if (!chain) return null;
  const { rootOid, pinned, scheme, signersPath } = chain;
  const epochs = chain.epochs.map(({ commit, list }) => ({
    commit: history.oids[commit]!,
    keys: [...new Set(list.keys.map((key) => key.fingerprint))],
  }));
  return { root: rootOid, did: `did:repo:${rootOid}`, pinned, scheme, signersPath, epochs };
}

function verdictReport(ruling: Ruling, check: Check | null = null): Omit<ObjectReport, 'oid' | 'counted'> {
  const { verdict, reason, detail, authority } = ruling;
  return { verdict, reason, detail, authority, format: check?.format ?? null, key: keyOf(check) };
}

function commitReport(audit: Audit, commit: CommitIndex): CommitReport {
  const { history, signatures, rulings } = audit;
  const report: CommitReport = {
    oid: history.oids[commit]!,
    ...verdictReport(rulings.commits[commit]!, signatures.commits[commit]),
    counted: audit.coverage.counted[commit] === 1,
    beforeRoot: audit.chain?.beforeRoot[commit] === 1,
    committer: history.committers[commit]!,
    time: history.committerTimes[commit]!,
    subject: history.subjects[commit]!,
  };
  const mergetags = history.mergetags.get(commit)?.map((body, at) => {
    const { name, target } = parseTag(body, audit.repository.hash);
    return {
      name,
      target,
      ...verdictReport(rulings.mergetags.get(commit)![at]!, signatures.mergetags.get(commit)![at]),
    };
  });
  if (mergetags) report.mergetags = mergetags;
  return report;
}

/** A slice of the report's `commits`. It is empty past the end. */
export function commitReports(audit: Audit, start = 0, end = Infinity): CommitReport[] {
  return Array.from(listing(audit).subarray(start, end), (commit) => commitReport(audit, commit));
}

export function tagReports({ history, signatures, rulings, coverage }: Audit): TagReport[] {
  return history.tags.flatMap(({ oid, name, refs, target }, at) => {
    if (!coverage.tagInScope[at]) return [];
    const ownRef = refs.includes(`refs/tags/${name}`) ? undefined : refs.find((ref) => ref.startsWith('refs/tags/'));
    return {
      oid,
      name: ownRef?.slice('refs/tags/'.length) ?? name,
      target,
      ...verdictReport(rulings.tags[at]!, signatures.tags[at]),
      counted: coverage.tagCounted[at] === 1,
    };
  });
}

export function reportHead(audit: Audit): ReportHead {
  const { repository, coverage, profile, shiplog } = audit;
  return {
    version: 1,
    tool: { name: 'sigtrail', version: VERSION },
    result: audit.result,
    summary: summarize(audit),
    counts: countsOf(audit),
    scope: {
      hash: repository.hash,
      mainLine: coverage.mainLine.ref,
      tips: Object.fromEntries(coverage.tips),
      narrowed: profile.refs.length > 0 || profile.range !== null,
    },
    inputs: inputsOf(profile),
    chain: chainReport(audit),
    shiplog: shiplog && {
      genesis: shiplog.genesis,
      pinned: shiplog.pinned,
      journals: shiplog.journals.map(({ ref }) => ref),
    },
    changes: audit.changes,
    notChecked: audit.notChecked,
  };
}

export function toReport(audit: Audit): Report {
  return { ...reportHead(audit), commits: commitReports(audit), tags: tagReports(audit), findings: audit.findings };
}
