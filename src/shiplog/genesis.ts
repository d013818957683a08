import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { ancestry, type RefHistory } from './copies.ts';
import type { AuditState } from './input.ts';
import { NO_TRUST_REF, TRUST_REF } from './refs.ts';

export interface Genesis {
  /** The commit at which the trust ref starts, whether or not it is the pinned one. */
  genesis: Oid | null;
  /** That commit if it is in force; else `NO_COMMIT`. */
  accepted: CommitIndex;
  pinned: boolean;
  /** The ancestors of a pinned genesis. They grant nothing, and raise no error. */
  earlier: Set<CommitIndex>;
}

function reportOtherRoot(state: AuditState, line: RefHistory, root: CommitIndex): void {
  const pin = state.input.options.root;
  if (pin === null) {
    const message = 'The trust ref has a second genesis, which grants nothing. Pin the one that you trust.';
    state.report('error', 'trust-forked', line.subject(root), message);
  } else {
    const message = `The trust ref starts at this commit, which does not lead to the pinned ${pin}, so it grants nothing.`;
    state.report('error', 'trust-root-mismatch', line.subject(root), message);
  }
}

/** The pinned commit, wherever it is in the ref's history; else its first commit, which one at a shallow boundary is not. */
export function findGenesis(state: AuditState, line: RefHistory | null): Genesis {
  const { history } = state;
  const pin = state.input.options.root;
  const roots = line?.commits.filter((commit) => history.parentsOf(commit).length === 0) ?? [];
  const pinned = pin === null ? undefined : line?.commits.find((commit) => history.oids[commit] === pin);
  const earlier = new Set(pinned === undefined ? [] : ancestry(history, history.parentsOf(pinned)));
  if (line === null || (roots.length === 0 && pinned === undefined)) {
    const lack = line === null ? NO_TRUST_REF : 'The trust ref does not hold that commit.';
    const message = `The genesis of the trust ref is pinned as ${pin}. ${lack}`;
    if (pin !== null) state.report('error', 'trust-root-mismatch', { ref: line?.ref ?? TRUST_REF }, message);
    return { genesis: null, accepted: NO_COMMIT, pinned: false, earlier };
  }

  const oldest = history.firstParentLine(line.tip)[0];
  const accepted = (pin === null ? roots.find((root) => root === oldest) : pinned) ?? NO_COMMIT;
  for (const root of roots) if (root !== accepted && !earlier.has(root)) reportOtherRoot(state, line, root);
  if (accepted === NO_COMMIT) return { genesis: history.oids[roots[0]!]!, accepted, pinned: false, earlier };

  const subject = line.subject(accepted);
  if (pin === null) {
    const message = 'The genesis of the trust ref is not pinned, so the journals are consistent with it, and no more.';
    state.report('warning', 'trust-not-pinned', subject, message);
  }
  if (state.goodSignature(accepted) === null) {
    const fault = state.input.signatures.commits[accepted] ? 'has no signature that checks out' : 'is not signed';
    state.report('warning', 'trust-genesis-unsigned', subject, `The genesis of the trust ref ${fault}.`);
  }
  return { genesis: history.oids[accepted]!, accepted, pinned: pin !== null, earlier };
}
