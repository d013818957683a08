import { fromBase64 } from '../../base/bytes.ts';
import type { GoodSignature, Signer } from '../check.ts';
import {
  type Explanation,
  type Grant,
  type Judgement,
  type Keyring,
  type KeyringKeys,
  type ListedKey,
  moreTelling,
  NOT_LISTED,
  type Refusal,
  refusal,
  type SigningContext,
} from '../format.ts';
import type { KeyItem } from '../key-item.ts';
import { groupPackets, packetsOfItem } from './certificate.ts';
import { CertificateSet } from './certificate-set.ts';
import { explainSignature } from './explain.ts';
import { type PublicKey, readPublicKey } from './public-key.ts';
import type { Revocation } from './revocations.ts';
import { isOpenPgp, isOpenPgpSignature, type OpenPgpSignature, type OpenPgpSigner } from './signer.ts';
import { granter, type BoundKey, whyInvalid, whyRevoked } from './validity.ts';

const REVOKED_OUTRIGHT = refusal('revoked', 'The key is among those that this audit was told are revoked.');

/** All that the auditor's keys say about one signer. */
interface SignerRecord {
  entries: { bound: BoundKey; grant: ((email: string) => Grant) | null }[];
  revokedOutright: boolean;
  revocations: Revocation[];
}

function readEncodedKey(base64: string): Promise<PublicKey> {
  return readPublicKey(fromBase64(base64)!);
}

/** From the items' content, which alone may decide a verdict. */
async function primariesOf(items: readonly KeyItem[]): Promise<Set<string>> {
  const whole = items.filter(({ kind }) => kind === 'openpgp-key');
  const groups = whole.flatMap((item) => groupPackets(packetsOfItem(item)).groups);
  const keys = await Promise.all(groups.map((group) => readPublicKey(group[0]!.body).catch(() => null)));
  return new Set(keys.flatMap((key) => key?.fingerprint ?? []));
}

class OpenPgpKeyring implements Keyring {
  private readonly signerRecords = new Map<string, SignerRecord>();

  constructor(
    readonly keys: readonly ListedKey[],
    private readonly held: CertificateSet,
    private readonly trusted: ReadonlySet<string>,
    private readonly revoked: ReadonlySet<string>,
  ) {}

  async prepare(signers: readonly Signer[]): Promise<void> {
    for (const signer of signers.filter(isOpenPgp)) {
      if (!this.signerRecords.has(signer.id)) this.signerRecords.set(signer.id, await this.compile(signer));
    }
  }

  revocation(signature: GoodSignature, context: SigningContext): Refusal | null {
    if (!isOpenPgpSignature(signature)) return null;
    const { revokedOutright, revocations } = this.signerRecordOf(signature);
    return revokedOutright ? REVOKED_OUTRIGHT : whyRevoked(revocations, signature, context);
  }

  judge(signature: GoodSignature, context: SigningContext): Judgement {
    if (!isOpenPgpSignature(signature)) return NOT_LISTED;
    const revocation = this.revocation(signature, context);
    if (revocation) return revocation;
    let refused = NOT_LISTED;
    for (const { bound, grant } of this.signerRecordOf(signature).entries) {
      const fault = whyInvalid(bound, signature, context);
      if (fault) refused = moreTelling(refused, fault);
      else if (grant) return grant(context.email);
    }
    return refused;
  }

  explain(signature: GoodSignature, context: SigningContext): Explanation[] {
    if (!isOpenPgpSignature(signature)) return [];
    const { entries, revocations } = this.signerRecordOf(signature);
    const entry = entries.find(({ grant }) => grant) ?? entries[0];
    return explainSignature(
      signature,
      context.time,
      entry?.bound ?? null,
      revocations,
      this.revocation(signature, context),
    );
  }

  private signerRecordOf({ signer }: OpenPgpSignature): SignerRecord {
    const signerRecord = this.signerRecords.get(signer.id);
    if (!signerRecord) throw new Error(`The OpenPGP signer ${signer.fingerprint} was judged before it was prepared.`);
    return signerRecord;
  }

  /**
   * Authority comes only from the auditor's own certificates. A revocation reaches the key through any certificate that
   * owns it, the auditor's or one that the checker met, and through none that merely claims it.
   */
  private async compile(signer: OpenPgpSigner): Promise<SignerRecord> {
    const boundKeys = await this.held.boundKeysOf(signer.signingKey);
    const owned = boundKeys.filter((bound) => bound.owned);
    const key = await readEncodedKey(signer.keyPacket);
    const met = [key, ...(await Promise.all(signer.ownerPackets.map(readEncodedKey)))];
    const others = new Map(met.map((primary) => [primary.fingerprint, primary]));
    for (const { certificate } of owned) others.delete(certificate);

    const elsewhere = await Promise.all([...others.values()].map((primary) => this.held.revocationsOf(key, primary)));
    const owners = [...owned.map(({ certificate }) => certificate), ...others.keys()];
    return {
      entries: boundKeys
        .filter((bound) => bound.owned || this.trusted.has(bound.certificate))
        .map((bound) => ({
          bound,
          grant: this.trusted.has(bound.certificate) ? granter(bound.certificate, bound.identities) : null,
        })),
      revokedOutright: owners.some((fingerprint) => this.revoked.has(fingerprint)),
      revocations: [...owned.flatMap(({ revocations }) => revocations), ...elsewhere.flat()],
    };
  }
}

export async function createKeyring({ trusted, known, revoked }: KeyringKeys): Promise<Keyring> {
  const held = await CertificateSet.of([...trusted, ...known, ...revoked], { thorough: true });
  const listed = new Map<string, ListedKey>();
  for (const { kind, fingerprint, identities } of trusted) {
    if (kind === 'openpgp-key' && fingerprint) listed.set(fingerprint, { fingerprint, identities });
  }
  return new OpenPgpKeyring([...listed.values()], held, await primariesOf(trusted), await primariesOf(revoked));
}
