import type { Audit } from '../audit/result.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { keyOf } from '../signatures/check.ts';
import type { Epoch } from '../trust/chain/scheme.ts';
import { perAudit } from '../audit/per-audit.ts';

export type LineageName = 'chain' | 'roster';

/** A succession of key lists and the commits under each: the chain's, or the shiplog roster's. */
export interface Lineage {
  epochs: readonly Epoch[];
  positions: Map<Epoch, number>;
  pinned: boolean;
  /** By `CommitIndex`: the position of the epoch that a commit falls under, or -1. */
  epochOf: Int32Array;
  /** A name for each listed key. */
  names: Map<string, string>;
}

function lineage(audit: Audit, epochs: readonly Epoch[], pinned: boolean): Lineage {
  const names = new Map<string, string>();
  for (const list of new Set(epochs.map((epoch) => epoch.list))) {
    for (const { fingerprint, identities } of list.keys) {
      if (identities[0] && identities[0] !== '*' && !names.has(fingerprint)) names.set(fingerprint, identities[0]);
    }
  }
  const positions = new Map(epochs.map((epoch, position) => [epoch, position]));
  return { epochs, positions, pinned, names, epochOf: new Int32Array(audit.history.size).fill(-1) };
}

const chainLineage = perAudit((audit): Lineage | null => {
  const { chain, history } = audit;
  if (!chain || chain.epochs.length === 0) return null;
  const made = lineage(audit, chain.epochs, chain.pinned);
  const { epochOf, positions } = made;
  const latest = (epochs: readonly Epoch[]): number =>
    Math.max(-1, ...epochs.map((epoch) => positions.get(epoch) ?? -1));
  for (const commit of history.order) {
    if (commit === chain.root) epochOf[commit] = 0;
    else epochOf[commit] = latest(chain.governing(commit));
    if (epochOf[commit] !== -1) continue;
    // Under a break no epoch governs; such commits are drawn where the chain stopped.
    for (const parent of history.parentsOf(commit)) {
      if (parent !== NO_COMMIT)
        epochOf[commit] = Math.max(epochOf[commit]!, epochOf[parent]!, latest(chain.leaves(parent)));
    }
  }
  if (!made.names.has(signerOf(audit, chain.root) ?? '') && chain.epochs[0]!.file === null) {
    made.names.set(signerOf(audit, chain.root) ?? '', history.committers[chain.root]!.email);
  }
  return made;
});

const rosterLineage = perAudit((audit): Lineage | null => {
  const { shiplog, history } = audit;
  if (!shiplog || shiplog.epochs.length === 0) return null;
  const made = lineage(audit, shiplog.epochs, shiplog.pinned);
  const opened = new Map(shiplog.epochs.map((epoch, position) => [epoch.commit, position]));
  for (const commit of history.order) {
    if (!shiplog.rulings.has(commit)) continue;
    const under = history.parentsOf(commit).map((parent) => opened.get(parent) ?? made.epochOf[parent] ?? -1);
    made.epochOf[commit] = Math.max(opened.get(commit) === 0 ? 0 : -1, ...under);
  }
  for (const { entries } of shiplog.journals) {
    for (const { commit, generation } of entries) made.epochOf[commit] = Math.max(generation, 0);
  }
  return made;
});

export function lineageOf(audit: Audit, name: LineageName): Lineage | null {
  return name === 'chain' ? chainLineage(audit) : rosterLineage(audit);
}

/** The list entry that a commit was signed under, which for a certificate is its CA; else the key that it claims. */
export function signerOf({ rulings, signatures }: Audit, commit: CommitIndex): string | null {
  const ruling = rulings.commits[commit]!;
  return ruling.grant && ruling.authority !== 'auditor'
    ? ruling.grant.entry
    : keyOf(signatures.commits[commit] ?? null);
}
