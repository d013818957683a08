import { sha1 } from '@noble/hashes/legacy.js';
import { toHex } from '../../base/bytes.ts';
import { type Refusal, refusal } from '../format.ts';
import type { Certificate } from './credential.ts';
import { type Krl, revokesSerial } from './krl.ts';
import type { SshSigner } from './signer.ts';
import { readKeyLine } from './signers-line.ts';
import { quoted } from './wire.ts';

/** Everything that the auditor has revoked. An SSH revocation has no date: it voids every signature. */
export class Revocations {
  private readonly bySigner = new Map<string, Refusal | null>();

  constructor(
    private readonly fingerprints: ReadonlySet<string>,
    private readonly krls: readonly Krl[],
  ) {}

  get isEmpty(): boolean {
    return this.fingerprints.size === 0 && this.krls.length === 0;
  }

  of(signer: SshSigner): Refusal | null {
    let answer = this.bySigner.get(signer.id);
    if (answer === undefined) {
      const detail = this.why(signer);
      this.bySigner.set(signer.id, (answer = detail === null ? null : refusal('revoked', detail)));
    }
    return answer;
  }

  private why({ text, certificate }: SshSigner): string | null {
    if (this.hasKey(text)) return 'The key is revoked.';
    if (!certificate) return null;
    if (this.hasKey(certificate.authority.text)) return "The certificate's authority is revoked.";
    return this.whyCertificate(certificate);
  }

  private hasKey(text: string): boolean {
    const { fingerprint, blob } = readKeyLine(text).credential.key;
    const sha1Digest = toHex(sha1(blob));
    return (
      this.fingerprints.has(fingerprint) ||
      this.krls.some((krl) => krl.fingerprints.has(fingerprint) || krl.sha1Digests.has(sha1Digest))
    );
  }

  private whyCertificate({ authority, serial, keyId }: Certificate): string | null {
    for (const revoked of this.krls.flatMap((krl) => krl.certificates)) {
      if (revoked.authority !== null && revoked.authority !== authority.fingerprint) continue;
      if (revoked.keyIds.has(keyId)) return `The certificate is revoked by its key id, ${quoted(keyId)}.`;
      if (revokesSerial(revoked, BigInt(serial))) return `The certificate is revoked by its serial, ${serial}.`;
    }
    return null;
  }
}
