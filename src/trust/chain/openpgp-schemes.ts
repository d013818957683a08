import { type Bytes, decodeUtf8 } from '../../base/bytes.ts';
import { finding } from '../../base/finding.ts';
import { utcTime } from '../../base/wording.ts';
import type { CommitIndex } from '../../git/history.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { type KeyList, NOT_LISTED } from '../../signatures/format.ts';
import type { KeyReading } from '../../signatures/key-item.ts';
import { packetsOfItem } from '../../signatures/openpgp/certificate.ts';
import { readKeys } from '../../signatures/openpgp/read-keys.ts';
import { loneSubkeyRevocations } from '../../signatures/openpgp/revocations.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { type Standing, whyRevoked, whyTooLate } from '../../signatures/openpgp/standing.ts';
import type { Ruling } from '../ruling.ts';
import { NO_EPOCHS, Succession } from './epochs.ts';
import type { Epoch, SchemeInput } from './scheme.ts';

export const NOBODY: KeyList = { keys: [], judge: () => NOT_LISTED };

/** Neither tool knows lone subkey revocations, and each would have to be tried on every subkey. */
export async function readRepositoryKeys(bytes: Bytes): Promise<KeyReading> {
  const { items, problems } = await readKeys({ bytes, text: decodeUtf8(bytes) });
  return { items: items.filter((item) => loneSubkeyRevocations(packetsOfItem(item)).length === 0), problems };
}

export function vouches(ruling: Ruling): boolean {
  return ruling.verdict === 'trusted' && ruling.forge === null;
}

/**
 * The versions of the signers file that came into force. Guix and Sequoia git stop at the first bad commit. An audit
 * goes on, so it must carry the last authorised version past that commit, whatever file the commit holds.
 */
export class EpochTrail {
  private readonly left: (readonly Epoch[])[];
  private readonly succession = new Succession();

  constructor(private readonly input: SchemeInput) {
    this.left = new Array<readonly Epoch[]>(input.history.size).fill(NO_EPOCHS);
  }

  leftBy(commit: CommitIndex): readonly Epoch[] {
    return this.left[commit] ?? NO_EPOCHS;
  }

  /** The newest of those that the commit's parents leave. */
  inherited(commit: CommitIndex): readonly Epoch[] {
    return this.succession.latestOf(this.input.history.parentsOf(commit).map((parent) => this.leftBy(parent)));
  }

  differsFromEveryParent(commit: CommitIndex): boolean {
    const { history, fileOf } = this.input;
    return history.parentsOf(commit).every((parent) => fileOf(parent) !== fileOf(commit));
  }

  /** False for a file that the commit only took over from an unauthorised change. */
  answersForFile(commit: CommitIndex): boolean {
    const { history, fileOf } = this.input;
    const inForce = history.parentsOf(commit).flatMap((parent) => this.leftBy(parent));
    return this.differsFromEveryParent(commit) || inForce.some(({ file }) => file === fileOf(commit));
  }

  /** `list` is that of the commit's own file if the commit puts it in force, else null. */
  settle(commit: CommitIndex, list: KeyList | null): readonly Epoch[] {
    const replaces = commit === this.input.root ? NO_EPOCHS : this.inherited(commit);
    const file = this.input.fileOf(commit);
    if (list === null || (replaces.length === 1 && replaces[0]!.file === file)) return (this.left[commit] = replaces);
    const epoch = { commit, file, list, replaces };
    this.succession.add(epoch);
    return (this.left[commit] = [epoch]);
  }
}

/** The findings that both schemes make of a commit, given what the repository's keys say of each signing key. */
export function commitReporter(
  input: SchemeInput,
  trail: EpochTrail,
  standings: ReadonlyMap<string, readonly Standing[]>,
): (commit: CommitIndex, ruling: Ruling) => void {
  const expired = new Set<Standing>();

  function reportOnKey(commit: CommitIndex, signature: GoodSignature): void {
    if (!isOpenPgpSignature(signature)) return;
    const oid = input.history.oids[commit];
    for (const standing of standings.get(signature.signer.signingKey) ?? []) {
      if (!standing.owned) continue;
      const revoked = commit === input.root && whyRevoked(standing.revocations, signature);
      if (revoked)
        input.report(
          finding('warning', 'root-key-revoked', { oid }, `The root's signature proves little. ${revoked.detail}`),
        );
      if (expired.has(standing) || !whyTooLate(standing, signature)) continue;
      expired.add(standing);
      const message = `The repository's copy of key ${standing.signingKey} expired on ${utcTime(standing.expires!)}, before it signed this commit. Under ${input.path}, that changes no verdict.`;
      input.report(finding('warning', 'key-expired', { oid }, message));
    }
  }

  return (commit, ruling) => {
    if (ruling.authority === 'chain') reportOnKey(commit, input.signatureOf(commit)!);
    if (commit === input.root || vouches(ruling) || !trail.differsFromEveryParent(commit)) return;
    const message = `This commit changes ${input.path} without the authority to, so the change grants nothing. ${ruling.detail}`;
    input.report(finding('error', 'unauthorized-signers-change', { oid: input.history.oids[commit] }, message));
  };
}
