import { encodeUtf8 } from '../base/bytes.ts';
import type { CommitIndex } from '../git/history.ts';
import { type Oid, readTyped } from '../git/repository.ts';
import { findEntry, readTree } from '../git/tree.ts';
import type { GoodSignature } from '../signatures/check.ts';
import type { SigningContext } from '../signatures/format.ts';
import { checkSshSignature } from '../signatures/ssh/verify.ts';
import { commitContext } from '../trust/context.ts';
import type { AuditState } from './input.ts';
import { Quorum } from './quorum.ts';
import type { Roster, Vote } from './roster.ts';
import type { TrustFiles } from './trust-files.ts';

const ATTESTATIONS = '.shiplog/trust_sigs';
const NAMESPACE = 'shiplog-trust';

/** A commit dated before the roster that judges it does not bring an expired key back. */
export function contextUnder(state: AuditState, commit: CommitIndex, roster: Roster): SigningContext {
  const context = commitContext(state.history, commit);
  return { ...context, latestTime: Math.max(context.time, roster.since) };
}

/** The auditor can take a key's voice away, and never give it one. A forge signs for anyone with an account. */
function mayVouch({ input: { judge } }: AuditState, signature: GoodSignature, context: SigningContext): boolean {
  return judge.revocation(signature, context) === null && judge.forgeOf(signature, context) === null;
}

/** Whose voice a commit's own signature is, under a roster. Null unless the signature is good. */
export async function voteOf(
  state: AuditState,
  commit: CommitIndex,
  roster: Roster,
  context = contextUnder(state, commit, roster),
): Promise<Vote | null> {
  const signature = state.goodSignature(commit);
  if (signature === null) return null;
  const vote = await roster.vote(signature, context, 'git');
  return mayVouch(state, signature, context) ? vote : { ...vote, maintainers: [] };
}

async function checkAttestation(state: AuditState, blob: Oid, files: TrustFiles): Promise<GoodSignature | null> {
  const armored = await readTyped(state.input.repository.objects, blob, 'blob');
  const lines = ['shiplog-trust-tree-v1', files.id, files.document.id, files.document.threshold].join('\n');
  for (const payload of [lines, `${lines}\n`]) {
    const check = await checkSshSignature(armored, encodeUtf8(payload), NAMESPACE);
    if (check.status === 'good') return check;
  }
  return null;
}

/** The maintainers of `roster` who attest to `files` in the commit's tree. Throws an `ObjectError`. */
export async function attestations(
  state: AuditState,
  commit: CommitIndex,
  roster: Roster,
  files: TrustFiles,
): Promise<Quorum> {
  const { repository, judge } = state.input;
  const quorum = new Quorum();
  const folder = await findEntry(repository, state.history.trees[commit]!, ATTESTATIONS);
  if (folder?.kind !== 'tree') return quorum;
  const expected = new Map(roster.files.document.maintainers.map(({ email }) => [`${email}.sig`, email]));

  for (const entry of await readTree(repository, folder.oid)) {
    const email = expected.get(entry.name);
    if (email === undefined || entry.kind !== 'file') continue;
    expected.delete(entry.name);
    const signature = await checkAttestation(state, entry.oid, files);
    if (signature === null) continue;
    await judge.prepare([signature.signer]);
    const context = { ...contextUnder(state, commit, roster), email };
    const { maintainers } = await roster.vote(signature, context, NAMESPACE);
    // As `ssh-keygen -Y verify -I`, a file speaks only for the maintainer whom it is named after.
    const speaks = maintainers.includes(email.toLowerCase()) && mayVouch(state, signature, context);
    if (speaks) quorum.add(signature.signer.fingerprint, [email.toLowerCase()]);
  }
  return quorum;
}
