import type { Audit } from '../audit/result.ts';
import { shortOid } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { keyOf } from '../signatures/check.ts';
import type { Epoch } from '../trust/chain/scheme.ts';
import type { Ruling } from '../trust/ruling.ts';
import { type Lineage, type LineageName, lineageOf, signerOf } from './lineage.ts';

const MOST_STEPS = 200;

export interface PathStep {
  oid: Oid;
  /** Follows the commit's id: "was signed by …". */
  sentence: string;
  holds: boolean;
  /** The stretch of a key's lane that this step rests on, in epoch numbers. */
  stretch: { key: string; from: number; to: number } | null;
}

function lists(epoch: Epoch, key: string): boolean {
  return epoch.list.keys.some(({ fingerprint }) => fingerprint === key);
}

/** Goes back through the epochs for as long as `goesOn` holds. */
function earliest(from: Epoch, goesOn: (epoch: Epoch) => boolean): Epoch {
  let epoch = from;
  for (let earlier = epoch.replaces.find(goesOn); earlier; earlier = epoch.replaces.find(goesOn)) epoch = earlier;
  return epoch;
}

class Teller {
  readonly steps: PathStep[] = [];

  constructor(
    private readonly audit: Audit,
    private readonly lineage: Lineage,
    private readonly name: LineageName,
  ) {}

  from(oid: Oid): void {
    const { history } = this.audit;
    const [commit, tag] = [history.indexOf(oid), history.positionOfTag(oid)];
    if (commit !== NO_COMMIT) this.fromCommit(commit);
    else if (tag !== undefined) this.fromTag(tag);
  }

  private fromCommit(start: CommitIndex): void {
    const { audit, lineage } = this;
    if (this.tellExemption(start)) return;
    for (let commit = start; commit !== NO_COMMIT && this.steps.length < MOST_STEPS;) {
      if (commit === lineage.epochs[0]!.commit) return this.tellRoot(commit);
      const under = lineage.epochs[lineage.epochOf[commit]!];
      commit = this.tell(audit.history.oids[commit]!, audit.rulings.commits[commit]!, signerOf(audit, commit), under);
    }
  }

  private fromTag(position: number): void {
    const { history, rulings, signatures, chain, mainLine } = this.audit;
    const [tag, ruling] = [history.tags[position]!, rulings.tags[position]!];
    const key = ruling.grant?.entry ?? keyOf(signatures.tags[position] ?? null);
    const left = [tag.commit, mainLine.tip].flatMap((commit) => chain?.leaves(commit) ?? []);
    const next = this.tell(tag.oid, ruling, key, left.find((epoch) => key !== null && lists(epoch, key)) ?? left[0]);
    if (next !== NO_COMMIT) this.fromCommit(next);
  }

  /** For a commit that needs no authority of its own, what stands in for it. Whether it told anything. */
  private tellExemption(commit: CommitIndex): boolean {
    const { history, rulings, coverage } = this.audit;
    const [exemption, voucher] = [coverage.exemptionOf(commit), coverage.vouchedBy[commit]];
    if (rulings.commits[commit]!.verdict === 'trusted' || commit === this.lineage.epochs[0]!.commit) return false;
    const say = (sentence: string): void =>
      void this.steps.push({ oid: history.oids[commit]!, sentence, holds: true, stretch: null });
    if (exemption === 'pinned') say('comes before the pinned root, which takes it as given.');
    else if (exemption === 'clean-merge') say('is a clean merge, so its parents count in its place.');
    else if (voucher) {
      say(`does not count at this level, and was brought in by ${shortOid(voucher)}.`);
      this.from(voucher);
    }
    return this.steps.length > 0;
  }

  /** Tells one step, and returns the commit that admitted its key, if the path goes on. */
  private tell(oid: Oid, ruling: Ruling, key: string | null, under: Epoch | undefined): CommitIndex {
    const holds = ruling.verdict === 'trusted';
    const end = (sentence: string): CommitIndex => {
      this.steps.push({ oid, sentence, holds, stretch: null });
      return NO_COMMIT;
    };
    if (key === null || !(holds || ruling.verdict === 'untrusted'))
      return end(`has no link to the root. ${ruling.detail}`);
    const signed = `was signed by ${this.nameOf(key, ruling)}`;
    if (ruling.authority === 'auditor')
      return end(`${signed}, which this audit was told to trust. The repository did not authorise it.`);
    if (!holds) {
      end(`${signed}, without authority. ${ruling.detail}`);
      if (under && !lists(under, key)) this.tellRemoval(key, under);
      return NO_COMMIT;
    }
    if (!under || !lists(under, key)) return end(`${signed}. ${ruling.detail}`);

    const admission = earliest(under, (epoch) => lists(epoch, key));
    const stretch = { key, from: this.numberOf(admission), to: this.numberOf(under) };
    this.steps.push({
      oid,
      sentence: `${signed}, whose key was admitted in ${shortOid(this.audit.history.oids[admission.commit]!)}.`,
      holds,
      stretch,
    });
    return admission.commit;
  }

  private tellRemoval(key: string, under: Epoch): void {
    const removal = earliest(under, (epoch) => !lists(epoch, key));
    if (removal.replaces.length === 0) return;
    const oid = this.audit.history.oids[removal.commit]!;
    this.steps.push({ oid, sentence: 'had removed that key.', holds: false, stretch: null });
  }

  private tellRoot(root: CommitIndex): void {
    const key = signerOf(this.audit, root);
    const ruling = this.audit.rulings.commits[root]!;
    const signed = key !== null && ruling.verdict === 'trusted' ? `, signed by ${this.nameOf(key, ruling)}` : '';
    const pin = this.lineage.pinned ? 'It is pinned.' : 'It is not pinned, so it vouches only for itself.';
    const sentence = `is the ${this.name === 'chain' ? 'root' : 'first roster'}${signed}. ${pin}`;
    this.steps.push({ oid: this.audit.history.oids[root]!, sentence, holds: this.lineage.pinned, stretch: null });
  }

  private numberOf(epoch: Epoch): number {
    return this.lineage.positions.get(epoch)! + 1;
  }

  private nameOf(key: string, ruling: Ruling): string {
    const name = ruling.forge ?? this.lineage.names.get(key);
    return name ? `${name} (${key.slice(0, key.indexOf(':') + 13)}…)` : `the key ${key}`;
  }
}

/** From a commit or tag back to the root, one admission at a time. Empty if there is nothing to follow. */
export function trustPathOf(audit: Audit, oid: Oid, wanted: LineageName | null): PathStep[] {
  const commit = audit.history.indexOf(oid);
  const name = wanted ?? (audit.coverage.shiplogOnly[commit] ? 'roster' : 'chain');
  const lineage = lineageOf(audit, name);
  if (!lineage) return [];
  const teller = new Teller(audit, lineage, name);
  teller.from(oid);
  return teller.steps;
}
