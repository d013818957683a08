import { OID_BYTES } from '../git/repository.ts';
import type { RulesInput } from './input.ts';
import { type Ledger, quoted } from './ledger.ts';
import { patternOf } from './pattern.ts';

/** The name that a branch has on the server, also for a remote-tracking one. Null for any other ref. */
function branchNameOf(ref: string | null): string | null {
  // A bundle lists a remote's symbolic HEAD like a branch.
  if (ref === null || /^refs\/remotes\/[^/]+\/HEAD$/.test(ref)) return null;
  return /^refs\/(?:heads|remotes\/[^/]+)\/(.+)$/s.exec(ref)?.[1] ?? null;
}

export async function checkBranchNames(input: RulesInput, ledger: Ledger): Promise<void> {
  const { repository, rules } = input;
  const pattern = await patternOf(rules, 'branch_name_regex', ledger);
  const defaultBranch = branchNameOf(input.mainRef) ?? branchNameOf(repository.head.ref);
  const objectId = new RegExp(`^([0-9a-f]{40}|[0-9a-f]{${OID_BYTES[repository.hash] * 2}})(-?/|$)`, 'i');
  for (const ref of input.refs) {
    const name = branchNameOf(ref);
    if (name === null || name === defaultBranch) continue;
    const breach = (fault: string): void =>
      ledger.breach('branch_name_regex', { ref }, `The branch name ${quoted(name)} ${fault}.`);
    if (objectId.test(name)) breach('could be taken for a commit id');
    else if (pattern && !pattern(name)) breach(`does not match ${quoted(rules.branch_name_regex)}`);
  }
}

export function checkTagDeletions({ repository, rules, earlierRefs }: RulesInput, ledger: Ledger): void {
  if (!rules.deny_delete_tag) return;
  if (earlierRefs === null) {
    const cause = 'A deleted tag shows only against an earlier audit, and there is none to compare with.';
    return ledger.cannotEvaluate('deny_delete_tag', cause);
  }
  for (const [ref, oid] of Object.entries(earlierRefs)) {
    if (!ref.startsWith('refs/tags/') || repository.refs.has(ref)) continue;
    const name = quoted(ref.slice('refs/tags/'.length));
    ledger.breach('deny_delete_tag', { ref }, `The tag ${name} was deleted. It pointed at ${oid}.`);
  }
}
