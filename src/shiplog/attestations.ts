import { encodeUtf8 } from '../base/bytes.ts';
import type { CommitIndex } from '../git/history.ts';
import { type Oid, readTyped } from '../git/repository.ts';
import { findEntry, readTree } from '../git/tree.ts';
import type { GoodSignature } from '../signatures/check.ts';
import { checkSshSignature } from '../signatures/ssh/index.ts';
import type { AuditState } from './input.ts';
import type { Quorum } from './quorum.ts';
import type { Roster } from './roster.ts';
import type { TrustFiles } from './trust-files.ts';
import { contextUnder, mayVouch } from './votes.ts';

const FOLDER = '.shiplog/trust_sigs';
const NAMESPACE = 'shiplog-trust';

interface Offer {
  email: string;
  blob: Oid;
}

/** Reads the attestations of trust commits. Files stay in the tree from one change to the next, so each is kept in mind. */
export class Attestations {
  /** Each file's latest check: the roster that it was tried for, and the signature if it fitted. */
  private readonly checked = new Map<Oid, { filesId: Oid; signature: GoodSignature | null }>();

  constructor(private readonly state: AuditState) {}

  /** Adds the maintainers of `roster` who attest to `files` in the commit's tree. Throws an `ObjectError`. */
  async count(commit: CommitIndex, roster: Roster, files: TrustFiles, quorum: Quorum): Promise<void> {
    const { state } = this;
    const add = async ({ email, blob }: Offer): Promise<void> => {
      if (state.pace.due) await state.pace.rest();
      const signature = await this.signatureOver(files, blob);
      if (signature === null) return;
      const context = { ...contextUnder(state, commit, roster), email };
      // As `ssh-keygen -Y verify -I`, a file speaks only for the maintainer whom it is named after.
      const { maintainers } = await roster.vote(signature, context, NAMESPACE, email);
      if (mayVouch(state, signature, context)) quorum.add(signature.signer.fingerprint, maintainers);
    };

    const leftOver: Offer[] = [];
    for (const offer of await this.offersIn(commit, roster)) {
      const earlier = this.checked.get(offer.blob);
      if (!earlier || earlier.filesId === files.id) await add(offer);
      else if (earlier.signature === null) leftOver.push(offer);
    }
    // One that fitted another roster cannot fit this. One that did not may have come early, and is tried if needed.
    for (const offer of leftOver) {
      if (quorum.size >= roster.threshold) return;
      state.budget.recheckAttestation();
      await add(offer);
    }
  }

  private async offersIn(commit: CommitIndex, roster: Roster): Promise<Offer[]> {
    const { input, history, budget } = this.state;
    const folder = await findEntry(input.repository, history.treeOf(commit)!, FOLDER);
    if (folder?.kind !== 'tree') return [];
    const expected = new Map(roster.files.document.maintainers.map(({ email }) => [`${email}.sig`, email]));
    const entries = await readTree(input.repository, folder.oid);
    budget.spend(expected.size + entries.length);
    return entries.flatMap(({ name, kind, oid }) => {
      const email = expected.get(name);
      return email !== undefined && kind === 'file' && expected.delete(name) ? { email, blob: oid } : [];
    });
  }

  private async signatureOver(files: TrustFiles, blob: Oid): Promise<GoodSignature | null> {
    const earlier = this.checked.get(blob);
    if (earlier?.filesId === files.id) return earlier.signature;
    const { repository, judge } = this.state.input;
    const armored = await readTyped(repository.objects, blob, 'blob');
    const lines = ['shiplog-trust-tree-v1', files.id, files.document.id, files.document.threshold].join('\n');
    let check = await checkSshSignature(armored, encodeUtf8(lines), NAMESPACE);
    if (check.status !== 'good') check = await checkSshSignature(armored, encodeUtf8(`${lines}\n`), NAMESPACE);
    const signature = check.status === 'good' ? check : null;
    if (signature) await judge.prepare([signature.signer]);
    this.checked.set(blob, { filesId: files.id, signature });
    return signature;
  }
}
