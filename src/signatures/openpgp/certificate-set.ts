import { append } from '../../base/groups.ts';
import { type Refusal, refusal } from '../format.ts';
import type { KeyItem } from '../key-item.ts';
import { type Certificate, keysOf, packetsOfItem, readCertificates } from './certificate.ts';
import type { PublicKey } from './public-key.ts';
import { type Revocation, Revocations, withoutRevocations } from './revocations.ts';
import { primaryFacts, type SubkeyFacts, subkeyFacts, whyUnsigned } from './self-signatures.ts';
import type { BoundKey } from './validity.ts';

const compareText = (a: string, b: string): number => (a < b ? -1 : Number(a > b));

const NO_BACK_SIGNATURE = refusal('not-for-signing', 'The subkey has not signed its primary key in return.');
const NO_SIGNING_FLAG = refusal('not-for-signing', "The key's flags do not allow it to sign.");

function whyUnfit(own: SubkeyFacts): Refusal | null {
  if (!own.terms?.maySign) return NO_SIGNING_FLAG;
  return own.consents ? null : NO_BACK_SIGNATURE;
}

/** Key files from one source, merged. Nothing outside them can add to what they prove, or take from it. */
export class CertificateSet {
  private readonly byPrimary = new Map<string, Certificate>();
  private readonly byKey = new Map<string, Certificate[]>();

  private constructor(
    readonly certificates: readonly Certificate[],
    private readonly revocations: Revocations,
  ) {
    for (const certificate of certificates) {
      this.byPrimary.set(certificate.primary.fingerprint, certificate);
      for (const { fingerprint } of keysOf(certificate)) append(this.byKey, fingerprint, certificate);
    }
  }

  /** `updates` are further copies, whose revocations do not count. */
  static async of(
    items: readonly KeyItem[],
    { thorough = false, updates = [] as readonly KeyItem[] } = {},
  ): Promise<CertificateSet> {
    const packets = items.map(packetsOfItem).concat(updates.map((item) => withoutRevocations(packetsOfItem(item))));
    return new CertificateSet(await readCertificates(packets), new Revocations(packets, { thorough }));
  }

  /** The revocations in this set that concern `key` under `primary`. Neither key has to be in the set. */
  async revocationsOf(key: PublicKey, primary: PublicKey): Promise<Revocation[]> {
    const certificate = this.byPrimary.get(primary.fingerprint);
    const named = certificate ? (await primaryFacts(certificate)).revokers : [];
    const revokers = [primary, ...[...new Set(named)].flatMap((name) => this.byPrimary.get(name)?.primary ?? [])];
    const subkey = certificate?.subkeys.get(key.fingerprint) ?? { key, signatures: [] };
    const found = await Promise.all(
      revokers.flatMap((revoker) => [
        this.revocations.ofPrimary(primary, certificate?.signatures ?? [], revoker),
        this.revocations.ofSubkey(primary, subkey, revoker),
      ]),
    );
    return found.flat().sort((a, b) => a.time - b.time || compareText(a.reason, b.reason));
  }

  /** One for each certificate whose primary key is this key or has bound it, by fingerprint. */
  async boundKeysOf(signingKey: string): Promise<BoundKey[]> {
    const holders = this.byKey.get(signingKey) ?? [];
    const boundKeys = await Promise.all(holders.map((certificate) => this.boundKeyIn(certificate, signingKey)));
    return boundKeys.flat().sort((a, b) => compareText(a.certificate, b.certificate));
  }

  /** By signing key. */
  async allBoundKeys(): Promise<Map<string, BoundKey[]>> {
    const entries = [...this.byKey.keys()].map(async (key) => [key, await this.boundKeysOf(key)] as const);
    return new Map(await Promise.all(entries));
  }

  private async boundKeyIn(certificate: Certificate, signingKey: string): Promise<BoundKey[]> {
    const { primary } = certificate;
    const { terms, identities } = await primaryFacts(certificate);
    const subkey = certificate.subkeys.get(signingKey);
    const own = subkey ? await subkeyFacts(certificate, subkey) : { terms, consents: true };
    if (subkey && own.terms === null) return [];

    const key = subkey?.key ?? primary;
    const expires = Math.min(terms?.expires ?? Infinity, own.terms?.expires ?? Infinity);
    const bound: BoundKey = {
      certificate: primary.fingerprint,
      signingKey,
      identities,
      owned: own.consents,
      unfit: terms === null ? whyUnsigned(certificate) : whyUnfit(own),
      weaklyBound: terms?.weak === true || own.terms?.weak === true,
      created: Math.max(primary.created, key.created),
      expires: expires === Infinity ? null : expires,
      revocations: await this.revocationsOf(key, primary),
    };
    return [bound];
  }
}
