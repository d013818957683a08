import { shortOid } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { forEachCounted, type RulesInput } from './input.ts';
import type { Ledger, Outcome } from './ledger.ts';
import { foldEmail } from './people/directory.ts';
import type { ForgeCondition, ForgeSigning } from './rules.ts';

const BEYOND_HISTORY: Partial<Record<ForgeCondition, string>> = {
  twofa: 'whether the user had two-factor authentication',
  approved: 'whether the pull request was approved',
  pubkey: 'whether the user had added a key to their account',
};

/** Steps through history that `commitssigned` may take for each commit there is. Long-lived branches need few. */
const STEPS_A_COMMIT = 2000;
const [BASE, HEAD] = [1, 2];

const ABSENT = { unknown: 'A commit that a condition is about is absent.' };
const UNVERIFIABLE = { unknown: 'A signature that a condition is about could not be checked. Add its key.' };

/** A breach outweighs a doubt. */
function worst(outcomes: Outcome[]): Outcome {
  return outcomes.find((outcome) => outcome && 'breach' in outcome) ?? outcomes.find(Boolean) ?? null;
}

/** Checks the commits that a Gitea or Forgejo instance signed against the conditions under which it signs. */
class Conditions {
  private readonly positions: Int32Array;
  private steps: number;

  constructor(
    private readonly input: RulesInput,
    private readonly signing: ForgeSigning,
  ) {
    const { order, size } = input.history;
    this.positions = new Int32Array(size);
    order.forEach((commit, position) => (this.positions[commit] = position));
    this.steps = size * STEPS_A_COMMIT;
  }

  /** A commit with one parent is an edit or a squashed merge, and history does not say which: either will do. */
  private settingsFor(commit: CommitIndex): ('initial_commit' | 'crud_actions' | 'merges')[] {
    const parents = this.input.history.parentsOf(commit).length;
    if (parents === 0) return ['initial_commit'];
    return parents === 1 ? ['crud_actions', 'merges'] : ['merges'];
  }

  ofSigned(commit: CommitIndex): Outcome {
    const faults: string[] = [];
    let doubt: Outcome = null;
    for (const setting of this.settingsFor(commit)) {
      const outcome = worst(this.signing[setting].map((condition) => this.check(condition, commit)));
      if (outcome === null) return null;
      if ('breach' in outcome) faults.push(`${setting.toUpperCase()} ${outcome.breach}`);
      else doubt = outcome;
    }
    return doubt ?? { breach: `The forge signed it, but ${faults.join(', and ')}.` };
  }

  /** What `always` shows: a commit in the forge's name that lacks its signature was not made by the forge. */
  ofOther(commit: CommitIndex): Outcome {
    const { history, rulings } = this.input;
    const { email } = this.signing;
    if (email === null || foldEmail(history.committers[commit]!.email) !== foldEmail(email)) return null;
    if (rulings[commit]!.verdict === 'unverifiable') return UNVERIFIABLE;
    if (!this.settingsFor(commit).every((setting) => this.signing[setting].includes('always'))) return null;
    return { breach: 'It names the forge as its committer, but lacks the signature that the forge always adds.' };
  }

  private check(condition: ForgeCondition, commit: CommitIndex): Outcome {
    const [base, head] = this.input.history.parentsOf(commit);
    if (condition === 'never') return { breach: 'is never' };
    if (base === undefined) return null;
    if (condition === 'parentsigned' || condition === 'basesigned') return this.isSigned(condition, base);
    if (head === undefined) return null;
    if (condition === 'headsigned') return this.isSigned(condition, head);
    return condition === 'commitssigned' ? worst([this.isSigned(condition, head), this.areSigned(base, head)]) : null;
  }

  private isSigned(condition: ForgeCondition, commit: CommitIndex): Outcome {
    if (commit === NO_COMMIT) return ABSENT;
    const status = this.input.signatures.commits[commit]?.status;
    if (status === 'good') return null;
    if (status === 'unverifiable') return UNVERIFIABLE;
    return { breach: `asks for ${condition} and ${shortOid(this.input.history.oids[commit]!)} has no good signature` };
  }

  /** Goes back from both parents, children first, until nothing is left that only the head reaches. */
  private areSigned(base: CommitIndex, head: CommitIndex): Outcome {
    if (base === NO_COMMIT || head === NO_COMMIT) return ABSENT;
    const { history } = this.input;
    const sides = new Map([[head, HEAD]]).set(base, BASE);
    let headOnly = base === head ? 0 : 1;
    let doubt: Outcome = null;
    for (let position = Math.max(this.positions[base]!, this.positions[head]!); headOnly > 0; position--) {
      if (--this.steps < 0) return { unknown: 'The merged branches are too long to follow.' };
      const commit = history.order[position]!;
      const side = sides.get(commit);
      if (side === undefined) continue;
      if (side === HEAD) {
        headOnly--;
        doubt = worst([doubt, this.isSigned('commitssigned', commit)]);
        if (doubt && 'breach' in doubt) return doubt;
      }
      for (const parent of history.parentsOf(commit)) {
        const before = sides.get(parent);
        if (parent === NO_COMMIT && side === HEAD) doubt = ABSENT;
        if (parent === NO_COMMIT || before === BASE || before === side) continue;
        sides.set(parent, side);
        if (side === HEAD) headOnly++;
        else if (before === HEAD) headOnly--;
      }
    }
    return doubt;
  }
}

function beyondHistory({ initial_commit, crud_actions, merges }: ForgeSigning): string[] {
  const sentences = [...new Set([...initial_commit, ...crud_actions, ...merges])]
    .filter((condition) => BEYOND_HISTORY[condition])
    .map((condition) => `The forge’s condition ${condition}: history does not show ${BEYOND_HISTORY[condition]}.`);
  const ofBranch = merges.filter((condition) => condition === 'headsigned' || condition === 'commitssigned');
  if (ofBranch.length === 0) return sentences;
  return [...sentences, `The forge’s ${ofBranch.join(' and ')} for a squashed merge: history lacks the branch.`];
}

export async function checkForgeConditions(input: RulesInput, ledger: Ledger): Promise<void> {
  const signing = input.rules.forge_signing;
  if (signing === null) return;
  ledger.notChecked.push(...beyondHistory(signing));
  // The section says nothing of GitHub, whose keys are built in.
  const instances = new Set(input.keys.flatMap((key) => key.forge?.name ?? []));
  for (const key of input.keys) if (key.origin === 'built-in' && key.forge) instances.delete(key.forge.name);
  if (instances.size === 0) {
    return ledger.cannotEvaluate('forge_signing', 'It needs the instance’s key, marked as a forge’s, and none is.');
  }
  const conditions = new Conditions(input, signing);
  await forEachCounted(input, (commit) => {
    const { forge } = input.rulings[commit]!;
    const byInstance = forge !== null && instances.has(forge);
    const outcome = byInstance ? conditions.ofSigned(commit) : conditions.ofOther(commit);
    ledger.record('forge_signing', input.history.oids[commit]!, outcome);
  });
}
