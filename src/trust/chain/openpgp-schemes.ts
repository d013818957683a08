import { type Bytes, decodeUtf8 } from '../../base/bytes.ts';
import { finding } from '../../base/finding.ts';
import { utcTime } from '../../base/wording.ts';
import type { CommitIndex } from '../../git/history.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import type { KeyReading } from '../../signatures/key-item.ts';
import { packetsOfItem } from '../../signatures/openpgp/certificate.ts';
import { readKeys } from '../../signatures/openpgp/read-keys.ts';
import { loneSubkeyRevocations } from '../../signatures/openpgp/revocations.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { type Standing, whyRevoked, whyTooLate } from '../../signatures/openpgp/standing.ts';
import type { Ruling } from '../ruling.ts';
import type { SchemeInput } from './scheme.ts';

/** Neither tool knows lone subkey revocations, and each would have to be tried on every subkey. */
export async function readRepositoryKeys(bytes: Bytes): Promise<KeyReading> {
  const { items, problems } = await readKeys({ bytes, text: decodeUtf8(bytes) });
  return { items: items.filter((item) => loneSubkeyRevocations(packetsOfItem(item)).length === 0), problems };
}

/** The findings that both schemes make of a commit, given what the repository's keys say of each signing key. */
export function commitReporter(
  input: SchemeInput,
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
  };
}
