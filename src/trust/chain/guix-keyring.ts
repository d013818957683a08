import { decodeUtf8 } from '../../base/bytes.ts';
import { finding } from '../../base/finding.ts';
import { readCommit } from '../../git/commit.ts';
import { NO_COMMIT } from '../../git/history.ts';
import { ObjectError, type Oid, orObjectError, readTyped } from '../../git/repository.ts';
import { readFile, readTree } from '../../git/tree.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import { readRepositoryKeys } from '../../signatures/openpgp/index.ts';
import { CHANNEL_PATH, isBranchIn, readKeyringReference, USUAL_KEYRING } from './guix-files.ts';
import type { SchemeInput } from './scheme.ts';

/** `keyring`, and what `.guix-channel` names at the root or at a tip. A key grants nothing, so any of them may serve. */
async function branchNames({ repository, history, root, commits }: SchemeInput): Promise<Set<string>> {
  const tips = new Set([root, ...history.tips.values()]);
  const names = new Set([USUAL_KEYRING]);
  for (const tree of new Set(commits.filter((commit) => tips.has(commit)).map((commit) => history.treeOf(commit)))) {
    const channel = tree ? await orObjectError(readFile(repository, tree, CHANNEL_PATH)) : null;
    const name = channel === null || channel instanceof ObjectError ? null : readKeyringReference(decodeUtf8(channel));
    if (name !== null) names.add(name);
  }
  return names;
}

/** Adds the `.key` files at the top of a branch to `files`, by blob. */
async function readBranch(input: SchemeInput, ref: string, files: Map<Oid, KeyItem[]>): Promise<void> {
  const { repository, report } = input;
  const { tree } = await readCommit(repository, repository.refs.get(ref)!);
  for (const { name, kind, oid } of tree === null ? [] : await readTree(repository, tree)) {
    if (kind !== 'file' || !name.endsWith('.key') || files.has(oid)) continue;
    const { items, problems } = await readRepositoryKeys(await readTyped(repository.objects, oid, 'blob'));
    files.set(oid, items);
    const problem = problems[0]?.message ?? (items.length === 0 ? 'It holds no OpenPGP key.' : null);
    if (problem) report(finding('warning', 'keyring-file-ignored', { ref }, `${name} on ${ref}: ${problem}`));
  }
}

/** The keys on every local and remote-tracking copy of the keyring branch. Nothing authenticates that branch. */
export async function readGuixKeyring(input: SchemeInput): Promise<KeyItem[]> {
  const { repository, history, commits, report } = input;
  const names = await branchNames(input);
  const refs = [...repository.refs.keys()].filter((ref) => isBranchIn(names, ref)).sort();
  if (refs.length === 0) {
    const message = `The keys for ${input.path} belong on the branch "${[...names].at(-1)}", which is absent. Fetch it, or bundle it too.`;
    report(finding('warning', 'keyring-missing', {}, message));
  }
  const files = new Map<Oid, KeyItem[]>();
  const inChain = new Set(commits);
  for (const ref of refs) {
    const failure = await orObjectError(readBranch(input, ref, files));
    if (failure)
      report(finding('error', failure.code, { ref }, `${failure.message} It is part of the keyring on ${ref}.`));
    const tip = history.tipOf(ref);
    if (tip === NO_COMMIT || inChain.has(tip)) continue;
    const message = `${ref} only carries keys, and the chain says nothing for its commits. Guix does not check them: name the channel's branch to audit that alone.`;
    report(finding('warning', 'keyring-in-scope', { ref }, message));
  }
  return [...files.values()].flat();
}
