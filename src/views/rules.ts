import type { Audit } from '../audit/result.ts';
import { rulesInput } from '../audit/rules-input.ts';
import type { Finding } from '../base/finding.ts';
import { NO_COMMIT } from '../git/history.ts';
import { ObjectError, type Oid, orObjectError } from '../git/repository.ts';
import { readFile } from '../git/tree.ts';
import { predict, type Prediction } from '../rules/forges/predict.ts';
import { NOT_EVALUATED } from '../rules/ledger.ts';
import { emptyRules, type RuleName, type Rules } from '../rules/rules.ts';
import type { KeyList } from '../signatures/format.ts';
import { readSignersList } from '../signatures/ssh/index.ts';

const EXAMPLES = 5;

export interface RulePreview {
  breaches: number;
  /** The newest few. */
  examples: Finding[];
  notEvaluated: string[];
  /** What the rule asks that no history can show. */
  notChecked: string[];
}

/** Each keystroke asks for a preview, so a new one stops the last of the same rule. */
const previews = new Map<RuleName, AbortController>();

/** All that `deny_delete_tag` needs of the earlier refs. */
function deletedTags({ changes }: Audit): Record<string, Oid> | null {
  const deletions = changes?.open.filter(({ code }) => code === 'tag-deleted');
  return deletions ? Object.fromEntries(deletions.map(({ ref, oid }) => [ref, oid])) : null;
}

/** What one rule would have rejected, without auditing again. */
export async function rulePreview(audit: Audit, rule: RuleName, rules: Partial<Rules>): Promise<RulePreview> {
  const control = new AbortController();
  previews.get(rule)?.abort();
  previews.set(rule, control);
  const { applyRules } = await import('../rules/index.ts');
  const { findings, notChecked } = await applyRules({
    ...rulesInput(audit),
    control,
    rules: { ...emptyRules(), ...rules },
    earlierRefs: deletedTags(audit),
  });
  const breaches = findings.filter(({ code }) => code === `rule:${rule}`);
  const notEvaluated = findings.filter(({ code }) => code === NOT_EVALUATED).map(({ message }) => message);
  return {
    breaches: breaches.length,
    examples: breaches.slice(-EXAMPLES).reverse(),
    notEvaluated,
    notChecked: notChecked.filter((sentence) => !notEvaluated.includes(sentence)),
  };
}

export interface ForgeViews {
  predictions: Prediction[];
  /** What was taken for granted about accounts. */
  assumption: string;
}

async function newestSigners({ repository, history, chain, mainLine }: Audit): Promise<KeyList | null> {
  const tree = history.treeOf(mainLine.tip);
  if (!tree || !chain?.signersPath) return null;
  const file = await orObjectError(readFile(repository, tree, chain.signersPath));
  if (file === null || file instanceof ObjectError) return null;
  return readSignersList(file);
}

/** Null for anything but a commit. */
export async function forgeViews(audit: Audit, oid: Oid): Promise<ForgeViews | null> {
  const { history, judge, chain } = audit;
  const commit = history.indexOf(oid);
  if (commit === NO_COMMIT) return null;
  const people = audit.profile.rules?.people ?? null;
  const epochs = [...(chain?.epochs ?? []), ...(audit.shiplog?.epochs ?? [])];
  const predictions = await predict(commit, audit.signatures.commits[commit] ?? null, audit.rulings.commits[commit]!, {
    history,
    judge,
    people,
    everyList: epochs.map((epoch) => epoch.list),
    newestList: await newestSigners(audit),
    now: Math.floor(Date.now() / 1000),
  });
  const assumption = people
    ? 'Accounts are taken from the list of people.'
    : 'With no list of people, each email is taken to have an account, which holds the keys that are listed for it.';
  return { predictions, assumption };
}
