import type { GoodSignature, SignatureFormatName } from '../signatures/check.ts';
import { type Judgement, type Keyring, NOT_LISTED, type SigningContext } from '../signatures/format.ts';
import { loadFormat } from '../signatures/formats.ts';
import type { KeyItem } from '../signatures/key-item.ts';

/** Judges by a fixed set of keys, and loads a format only when one of its signatures comes. */
export class LazyKeyring {
  private readonly keyrings = new Map<SignatureFormatName, Keyring>();
  private readonly prepared = new Set<string>();

  constructor(private readonly items: readonly KeyItem[]) {}

  async judge(signature: GoodSignature, context: SigningContext): Promise<Judgement> {
    const { format, signer } = signature;
    let keyring = this.keyrings.get(format);
    if (!keyring) {
      const trusted = this.items.filter((item) => item.format === format);
      if (trusted.length === 0) return NOT_LISTED;
      keyring = await (await loadFormat(format)).createKeyring({ trusted, known: [], revoked: [] });
      this.keyrings.set(format, keyring);
    }
    if (!this.prepared.has(signer.id)) await keyring.prepare([signer]);
    this.prepared.add(signer.id);
    return keyring.judge(signature, context);
  }
}

/** Supplies the OpenPGP certificates that rosters name by `pgp_fpr`. They grant nothing themselves. */
export class PgpKeys {
  private readonly keyrings = new Map<string, LazyKeyring>();

  constructor(private readonly items: readonly KeyItem[]) {}

  /** The signer's own certificate must bind the signing key, and hold it valid at the time. */
  async judge(signature: GoodSignature, context: SigningContext): Promise<Judgement> {
    const { fingerprint } = signature.signer;
    if (!this.keyrings.has(fingerprint)) {
      const own = this.items.filter((item) => item.kind === 'openpgp-key' && item.fingerprint === fingerprint);
      this.keyrings.set(fingerprint, new LazyKeyring(own));
    }
    const judgement = await this.keyrings.get(fingerprint)!.judge(signature, context);
    return judgement.granted && judgement.entry !== fingerprint ? NOT_LISTED : judgement;
  }
}
