import { Pace } from '../base/pace.ts';
import { count } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { ObjectError, type Oid, orObjectError } from '../git/repository.ts';
import { type ChangedFile, ChangeFinder, TooManyPaths } from './changed-files.ts';
import { forEachCounted, type RulesInput } from './input.ts';
import { type Ledger, quoted } from './ledger.ts';
import { patternOf } from './pattern.ts';
import type { RuleName } from './rules.ts';

const MIB = 1024 * 1024;
const PATHS_NAMED = 3;
const REMEMBERED_SIZES = 100_000;

/** GitLab's list of secret files. Like GitLab's, it matches inside a name too. */
const SSH_KEY_TYPE = '(rsa|dsa|ecdsa|ed25519|ecdsa_sk|ed25519_sk)';
const SECRET_ENDINGS = ['aws/credentials', `id_${SSH_KEY_TYPE}`, '\\.pem', '\\.key', '\\.history', '_history'];
const SECRET_FILE = new RegExp(`(${SECRET_ENDINGS.join('|')})$|(ssh|config)/(personal|server)_${SSH_KEY_TYPE}`);

const NO_PARENT =
  'A parent or its tree is absent, so what the commit changes is unknown. Audit the whole history, at a level that reads it.';
const NO_TREE = 'A tree is absent or corrupt. Audit a copy that has its trees.';
const NO_BLOB = 'The content of a file is absent or corrupt, so its size is unknown. Audit a copy that has its blobs.';
const TOO_MANY = 'Its trees name more paths, or nest deeper, than sigtrail will follow.';

interface FileRule {
  rule: RuleName;
  /** Null if that cannot be told. */
  isBroken: (file: ChangedFile) => boolean | null | Promise<boolean | null>;
  /** Goes before the paths. */
  breach: string;
}

/** A file in Git LFS is a pointer of a few lines in git, and so is exempt without a test that a commit could game. */
function sizeRule({ repository, rules }: RulesInput): FileRule {
  const known = new Map<Oid, boolean | null>();
  const measure = async (oid: Oid): Promise<boolean | null> => {
    const size = await orObjectError(repository.objects.blobSize(oid));
    if (known.size >= REMEMBERED_SIZES) known.clear();
    const tooLarge = size instanceof ObjectError ? null : size > rules.max_file_size * MIB;
    known.set(oid, tooLarge);
    return tooLarge;
  };
  return {
    rule: 'max_file_size',
    isBroken: ({ entry: { kind, oid } }) => kind !== 'submodule' && (known.has(oid) ? known.get(oid)! : measure(oid)),
    breach: `It adds or changes a file of over ${rules.max_file_size} MiB`,
  };
}

async function fileRules(input: RulesInput, ledger: Ledger): Promise<FileRule[]> {
  const { rules } = input;
  const checks: FileRule[] = [];
  const prohibited = await patternOf(rules, 'file_name_regex', ledger);
  if (prohibited) {
    const breach = `It adds a path that matches the prohibited pattern ${quoted(rules.file_name_regex)}`;
    checks.push({ rule: 'file_name_regex', isBroken: ({ added, path }) => added && prohibited(path), breach });
  }
  if (rules.prevent_secrets) {
    const breach = 'It adds or changes a file whose name suggests a secret';
    checks.push({ rule: 'prevent_secrets', isBroken: ({ path }) => SECRET_FILE.test(path), breach });
  }
  if (rules.max_file_size > 0) checks.push(sizeRule(input));
  return checks;
}

/** One rule's result for one commit. */
class Tally {
  /** Why some file could not be judged. */
  unknown: string | null = null;
  private readonly named: string[] = [];
  private broken = 0;

  constructor(private readonly check: FileRule) {}

  /** Returns a promise only if it has to read, which no rule but that of size does. */
  add(file: ChangedFile): void | Promise<void> {
    const answer = this.check.isBroken(file);
    if (!(answer instanceof Promise)) return this.note(file.path, answer);
    return answer.then((isBroken) => this.note(file.path, isBroken));
  }

  report(oid: Oid, ledger: Ledger): void {
    const { rule, breach } = this.check;
    const rest = this.broken - this.named.length;
    const paths = this.named.join(', ') + (rest > 0 ? ` and ${count(rest, 'other')}` : '');
    if (this.broken > 0) ledger.breach(rule, { oid }, `${breach}: ${paths}.`);
    if (this.unknown !== null) ledger.cannotEvaluate(rule, this.unknown, oid);
  }

  private note(path: string, isBroken: boolean | null): void {
    if (isBroken === null) this.unknown = NO_BLOB;
    else if (isBroken && ++this.broken <= PATHS_NAMED) this.named.push(quoted(path));
  }
}

/** Shows each changed file to the tallies. Returns why it could not show them all, or null. */
async function tallyChanges(
  { history, lineParentOf }: RulesInput,
  commit: CommitIndex,
  finder: ChangeFinder,
  tallies: Tally[],
): Promise<string | null> {
  const tree = history.treeOf(commit);
  const all = history.parentsOf(commit);
  const parents = (lineParentOf && all.length > 1 ? [lineParentOf(commit)] : all).map((parent) =>
    parent === NO_COMMIT ? null : history.treeOf(parent)!,
  );
  if (!tree) return NO_TREE;
  if (!parents.every((parent) => parent !== null)) return NO_PARENT;
  try {
    await finder.visitChanges(tree, parents, (file) => {
      let reading: void | Promise<void> = undefined;
      for (const tally of tallies) reading = tally.add(file) ?? reading;
      return reading;
    });
    return null;
  } catch (error) {
    if (error instanceof TooManyPaths) return TOO_MANY;
    if (error instanceof ObjectError) return NO_TREE;
    throw error;
  }
}

export async function checkFiles(input: RulesInput, ledger: Ledger): Promise<void> {
  const checks = await fileRules(input, ledger);
  if (checks.length === 0) return;
  const finder = new ChangeFinder(input.repository, new Pace(input.control?.signal));
  const judge = async (commit: CommitIndex, rules: FileRule[]): Promise<void> => {
    const tallies = rules.map((check) => new Tally(check));
    const stopped = await tallyChanges(input, commit, finder, tallies);
    for (const tally of tallies) {
      tally.unknown = stopped ?? tally.unknown;
      tally.report(input.history.oids[commit]!, ledger);
    }
  };
  await forEachCounted(input, (commit) => judge(commit, checks));
  // A rule that has failed already would only name the same files again.
  const kept = checks.filter(({ rule }) => !ledger.hasFailed(rule));
  for (const merge of kept.length > 0 ? input.cleanMerges : []) await judge(merge, kept);
}
