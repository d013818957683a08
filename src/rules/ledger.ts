import { type Finding, finding, type Subject } from '../base/finding.ts';
import { count, shortOid } from '../base/wording.ts';
import type { Oid } from '../git/repository.ts';
import type { RuleName } from './rules.ts';

export const NOT_EVALUATED = 'rule-not-evaluated';

export type Noun = 'commit' | 'tag';

/** What a rule says of one commit or tag. Null means that it keeps it. */
export type Outcome = { breach: string } | { unknown: string } | null;

export interface RulesOutcome {
  findings: Finding[];
  notChecked: string[];
}

/** Collects what the rules find. Commits that a rule cannot judge share one finding for each cause. */
export class Ledger {
  readonly notChecked: string[] = [];
  private readonly breaches: Finding[] = [];
  private readonly gaps = new Map<
    string,
    { rule: RuleName; cause: string; first: Oid | null; objects: number; noun: Noun }
  >();

  breach(rule: RuleName, subject: Subject, message: string): void {
    this.breaches.push(finding('error', `rule:${rule}`, subject, message));
  }

  /** `cause` must name no object, or each commit would get a finding of its own. */
  cannotEvaluate(rule: RuleName, cause: string, oid: Oid | null = null, noun: Noun = 'commit'): void {
    const key = `${rule} ${noun} ${cause}`;
    const gap = this.gaps.get(key) ?? { rule, cause, first: oid, objects: 0, noun };
    gap.objects++;
    this.gaps.set(key, gap);
  }

  record(rule: RuleName, oid: Oid, outcome: Outcome, noun: Noun = 'commit'): void {
    if (outcome === null) return;
    if ('breach' in outcome) this.breach(rule, { oid }, outcome.breach);
    else this.cannotEvaluate(rule, outcome.unknown, oid, noun);
  }

  hasFailed(rule: RuleName): boolean {
    return (
      this.breaches.some(({ code }) => code === `rule:${rule}`) ||
      [...this.gaps.values()].some((gap) => gap.rule === rule)
    );
  }

  close(): RulesOutcome {
    const gaps = [...this.gaps.values()].map(({ rule, cause, first, objects, noun }) => {
      const extent = first === null ? '' : ` for ${count(objects, noun)}, starting with ${shortOid(first)}`;
      return finding('error', NOT_EVALUATED, { oid: first }, `The rule ${rule} was not evaluated${extent}. ${cause}`);
    });
    return {
      findings: [...gaps, ...this.breaches],
      notChecked: [...gaps.map((gap) => gap.message), ...this.notChecked],
    };
  }
}

const QUOTED_CHARACTERS = 120;

/** Hostile text for a finding's message, cut short. */
export function quoted(text: string): string {
  return `“${text.length > QUOTED_CHARACTERS ? `${text.slice(0, QUOTED_CHARACTERS).replace(/\p{Cs}$/u, '')}…` : text}”`;
}
