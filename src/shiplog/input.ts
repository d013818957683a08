import { type Finding, finding, type Severity, type Subject } from '../base/finding.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import type { CommitIndex, History } from '../git/history.ts';
import type { ObjectError, Oid, Repository } from '../git/repository.ts';
import type { GoodSignature } from '../signatures/check.ts';
import type { Judgement } from '../signatures/format.ts';
import { commitContext } from '../trust/context.ts';
import type { Judge } from '../trust/judge.ts';
import type { Ruling, Signatures } from '../trust/ruling.ts';
import { Budget } from './budget.ts';
import { PgpKeys } from './lazy-keyring.ts';
import type { ShiplogOptions } from './options.ts';
import type { ShiplogPlan } from './plan.ts';

export interface ShiplogInput {
  repository: Repository;
  /** Holds the refs in scope, the plan's support refs and the main line. */
  history: History;
  signatures: Signatures;
  /** Prepared for every signer in `signatures`. */
  judge: Judge;
  plan: ShiplogPlan;
  options: ShiplogOptions;
  /** The refs in scope, by full name. */
  refs: readonly string[];
  mainTip: CommitIndex;
  /** The chain's and the auditor's ruling; null for a commit that was not walked. */
  rulingOf(oid: Oid): Ruling | null;
  control?: Control;
}

/** One shiplog audit under way: its input, and what its stages have found so far. */
export class AuditState {
  readonly history: History;
  readonly pace: Pace;
  readonly budget: Budget;
  readonly pgpKeys: PgpKeys;
  readonly findings: Finding[] = [];
  readonly notChecked: string[] = [];
  readonly rulings = new Map<CommitIndex, Ruling>();
  private readonly unreadable = new Set<Oid>();

  constructor(readonly input: ShiplogInput) {
    this.history = input.history;
    this.pace = new Pace(input.control?.signal);
    this.budget = new Budget(input.history.size);
    this.pgpKeys = new PgpKeys(input.judge.keys.map(({ item }) => item));
  }

  report(severity: Severity, code: string, subject: Subject, message: string): void {
    this.findings.push(finding(severity, code, subject, message));
  }

  /** Reports each object once, however many commits need it. */
  reportUnreadable(error: ObjectError, subject: Subject, consequence: string): void {
    if (this.unreadable.has(error.oid)) return;
    this.unreadable.add(error.oid);
    this.report('error', error.code, subject, `${error.message} ${consequence}`);
  }

  subject(commit: CommitIndex, ref: string | null): Subject {
    return { oid: this.history.oids[commit]!, ref };
  }

  /** `NO_COMMIT` where a ref does not lead to a readable commit. */
  tipOf(ref: string): CommitIndex {
    return this.history.tipOf(ref);
  }

  goodSignature(commit: CommitIndex): GoodSignature | null {
    const check = this.input.signatures.commits[commit];
    return check?.status === 'good' && !this.history.malformed.has(commit) ? check : null;
  }

  /** Weighs shiplog's judgement with the auditor's keys. A commit with two roles keeps the less favourable ruling. */
  rule(commit: CommitIndex, judgement: Judgement | null): Ruling {
    const check = this.input.signatures.commits[commit] ?? null;
    const claim = judgement && { authority: 'shiplog' as const, judgement };
    const ruling = this.input.judge.rule(check, commitContext(this.history, commit), claim);
    if ((this.rulings.get(commit)?.verdict ?? 'trusted') === 'trusted') this.rulings.set(commit, ruling);
    return ruling;
  }
}
