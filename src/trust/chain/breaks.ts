import { type Finding, finding } from '../../base/finding.ts';
import { type CommitIndex, type History, NO_COMMIT } from '../../git/history.ts';
import { ObjectError } from '../../git/repository.ts';

/**
 * Where absent objects cut the chain. A withheld object may be the one that removed a key, so the chain grants
 * nothing to what descends from there.
 */
export class Breaks {
  readonly findings: Finding[] = [];
  private readonly unreadable = new Set<CommitIndex>();
  private readonly cutOff: Uint8Array;
  private hasGaps = false;

  constructor(private readonly history: History) {
    this.cutOff = new Uint8Array(history.size);
  }

  /** Runs a step that reads a commit's trees or files. If one is absent, notes the break and gives undefined. */
  async attempt<T>(commit: CommitIndex, step: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await step();
    } catch (error) {
      this.note(commit, error);
      return undefined;
    }
  }

  /** Rethrows anything but an `ObjectError`. */
  note(commit: CommitIndex, error: unknown): void {
    if (!(error instanceof ObjectError)) throw error;
    const follows = this.history.parentsOf(commit).some((parent) => this.unreadable.has(parent));
    if (!this.unreadable.has(commit) && !follows) {
      const message = `${error.message} The chain needs it for this commit, and grants nothing to what follows.`;
      this.findings.push(finding('error', error.code, { oid: this.history.oids[commit] }, message));
    }
    this.unreadable.add(commit);
  }

  /** For what no commit needed. Where something else is absent too, that is the better place to start. */
  noteUnreached({ code, oid, message }: ObjectError): void {
    if (this.findings.length > 0) return;
    this.findings.push(finding('error', code, { oid }, `${message} It is a list of signers, and may revoke a key.`));
  }

  /** Cuts off each commit that lacks a parent, unless `isNeeded` says that the parent does not matter. */
  cutAtGaps(isNeeded: (gap: History['gaps'][number]) => boolean): void {
    for (const gap of this.history.gaps) {
      if (gap.child === NO_COMMIT || !isNeeded(gap)) continue;
      this.cutOff[gap.child] = 1;
      this.hasGaps = true;
    }
  }

  /** Call it for each commit, parents first. */
  inherit(commit: CommitIndex, parents: readonly CommitIndex[]): void {
    if (parents.some((parent) => this.leavesNothing(parent))) this.cutOff[commit] = 1;
  }

  /** Whether any part of the history that the chain needs is out of sight. */
  get isBroken(): boolean {
    return this.unreadable.size > 0 || this.hasGaps;
  }

  isCutOff(commit: CommitIndex): boolean {
    return this.cutOff[commit] === 1;
  }

  leavesNothing(commit: CommitIndex): boolean {
    return this.cutOff[commit] === 1 || this.unreadable.has(commit);
  }
}
