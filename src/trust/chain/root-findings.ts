import { type Finding, finding } from '../../base/finding.ts';
import { type CommitIndex, type Gap, NO_COMMIT } from '../../git/history.ts';
import { commitContext } from '../context.ts';
import { vouches } from '../ruling.ts';
import type { Breaks } from './breaks.ts';
import { isInception } from './inception.ts';
import type { ChainInput } from './input.ts';
import type { InceptionCheck } from './outcome.ts';
import type { Anchor } from './root.ts';
import { SIGNERS_PATHS } from './schemes.ts';

export function rootMismatch(pin: string): Finding {
  const message = `The pinned root ${pin} is not in the main line's history. This is not the repository that was pinned.`;
  return finding('error', 'root-mismatch', { oid: pin }, message);
}

export function rootOutOfReach({ repository, history }: ChainInput, pin: string, { child, error }: Gap): Finding {
  const oid = history.oids[child]!;
  const why = repository.shallow.has(oid)
    ? 'This is a shallow clone. Deepen it with git fetch --unshallow, or in CI check out with a depth of 0.'
    : 'Get a copy with the whole history; a bundle must be made without a range.';
  return finding(
    'error',
    error.code,
    { oid },
    `The history breaks off before the pinned root ${pin} is reached. ${why}`,
  );
}

/** Without a pin, an outsider could appoint themselves with one commit, unless something else vouches for the root. */
export function unpinnedRoot({ history, signatures, judge, hasAuditorKeys }: ChainInput, anchor: Anchor): Finding[] {
  if (anchor.pinned) return [];
  const { root } = anchor;
  const own = judge.rule(signatures.commits[root] ?? null, commitContext(history, root), null);
  const auditorTrusts = vouches(own);
  const isBeginning = !hasAuditorKeys && history.parentsOf(root).length === 0;
  let why = 'this history is consistent with itself, and nothing more';
  if (auditorTrusts) why = 'it is signed by a key that you trust, but a pin would say which history you mean';
  else if (own.verdict === 'trusted')
    why = `${own.forge ? 'a forge signed it' : 'its CA certifies all who ask'}, so anyone with an account could have started this chain`;
  else if (hasAuditorKeys) why = 'none of the keys that you trust signed it, so anyone could have started this chain';
  else if (!isBeginning) why = 'it is not the first commit, so anyone who could push could have started this chain';
  const severity = auditorTrusts || isBeginning ? 'warning' : 'error';
  return [finding(severity, 'root-not-pinned', { oid: history.oids[root] }, `The root is not pinned: ${why}.`)];
}

export function nonconformingInception(input: ChainInput, { root }: Anchor, checklist: InceptionCheck[]): Finding[] {
  if (!isInception(input.repository, input.history, root, input.signatures.commits[root] ?? null)) return [];
  const faults = checklist.filter(({ id, passed }) => !passed && (id === 'committer-name' || id === 'sign-off'));
  if (faults.length === 0) return [];
  const message = `The inception commit departs from the convention. ${faults.map(({ detail }) => detail).join(' ')}`;
  return [finding('warning', 'inception-nonconforming', { oid: input.history.oids[root] }, message)];
}

/** A second signers file could be the one that the maintainers believe in. Each version of it is reported once. */
export async function ignoredSignersFiles(input: ChainInput, anchor: Anchor, breaks: Breaks): Promise<Finding[]> {
  const { history, files, inMainLine } = input;
  if (input.signersPath !== null) return [];
  const findings = new Map<string, Finding>();
  const follows = anchor.path ?? 'no signers file';
  const ignored = (commit: CommitIndex, path: string): Finding => {
    const message = `This commit holds ${path}, but the chain follows ${follows}. Say which signers file is meant.`;
    return finding('error', 'signers-file-ignored', { oid: history.oids[commit] }, message);
  };
  for (const { commit, path } of anchor.rivals) findings.set(path + files.fileOf(commit, path), ignored(commit, path));
  let checked = NO_COMMIT;
  for (const commit of history.order) {
    if (!inMainLine[commit] || !anchor.descendants[commit]) continue;
    if (!files.isLoaded(commit)) await files.load(commit);
    if (files.areAlike(commit, checked)) continue;
    try {
      const followed = anchor.path === null ? null : files.fileOf(commit, anchor.path);
      for (const path of SIGNERS_PATHS) {
        const file = files.fileOf(commit, path);
        if (file === null || file === followed || findings.has(path + file)) continue;
        findings.set(path + file, ignored(commit, path));
      }
      checked = commit;
    } catch (error) {
      breaks.note(commit, error);
    }
  }
  return [...findings.values()];
}
