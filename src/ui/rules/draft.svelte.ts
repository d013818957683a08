import { emptyRules, type Rules, rulesThatAreOn } from '../../rules/rules.ts';
import type { Visit } from '../visit.ts';
import type { Workspace } from '../workspace.svelte.ts';

/** The rules in the form. They reach the audit only when they are applied. */
export class Draft {
  /** What is wrong with each field that holds something unusable. */
  readonly problems = $state<Record<string, string | null>>({});
  private edited = $state.raw<Rules | null>(null);

  constructor(private readonly workspace: Workspace) {}

  get rules(): Rules {
    return this.edited ?? this.applied;
  }

  get isChanged(): boolean {
    return this.edited !== null && JSON.stringify(this.edited) !== JSON.stringify(this.applied);
  }

  get isUsable(): boolean {
    return !Object.values(this.problems).some(Boolean);
  }

  change(change: Partial<Rules>): void {
    this.edited = { ...this.rules, ...change };
  }

  /** Rules that bring no people of their own keep those that are there. */
  replace(rules: Rules): void {
    this.change({ ...rules, people: rules.people ?? this.rules.people });
  }

  discard(): void {
    this.edited = null;
  }

  async apply(): Promise<void> {
    const { rules } = this;
    const isEmpty = rulesThatAreOn(rules).length === 0 && rules.people === null;
    const applying = this.workspace.changeSettings({ rules: isEmpty ? null : rules });
    this.discard();
    await applying;
  }

  private get applied(): Rules {
    return this.workspace.settings.rules ?? emptyRules();
  }
}

const drafts = new WeakMap<Visit, Draft>();

/** A draft outlives the panel, so that following a link to a commit loses nothing. */
export function draftOf(workspace: Workspace, visit: Visit): Draft {
  if (!drafts.has(visit)) drafts.set(visit, new Draft(workspace));
  return drafts.get(visit)!;
}
