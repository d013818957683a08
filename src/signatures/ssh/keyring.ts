import { decodeBinary } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { GoodSignature } from '../check.ts';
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
  type SigningContext,
} from '../format.ts';
import { isFingerprint, type KeyItem } from '../key-item.ts';
import { certificateFault } from './authorise.ts';
import { explainCertificate, explainFido } from './explain.ts';
import { readKrl } from './krl.ts';
import { LineList, momentOf } from './line-list.ts';
import { Revocations } from './revocations.ts';
import { idOf, isSshSigner } from './signer.ts';
import { type KeyLine, readKeyLine, readSignersLine } from './signers-line.ts';
import { causeOf } from './wire.ts';

const isKrl = (item: KeyItem): boolean => item.kind === 'ssh-krl';
const isBare = (item: KeyItem): boolean => item.kind === 'ssh-key' || item.kind === 'ssh-certificate';
const isLine = (item: KeyItem): boolean => !isKrl(item) && !isBare(item) && !isFingerprint(item);
const textOf = (item: KeyItem): string => decodeBinary(item.content).split('\n', 1)[0]!;
const keyLineOf = (item: KeyItem): KeyLine => (isBare(item) ? readKeyLine : readSignersLine)(textOf(item));
const fingerprintOf = (item: KeyItem): string =>
  isFingerprint(item) ? textOf(item) : keyLineOf(item).credential.key.fingerprint;

class SshKeyring implements Keyring {
  readonly keys: readonly ListedKey[];
  private readonly lines: LineList;
  /** Keys, fingerprints and certificates given alone, by signer id. They are trusted for any identity. */
  private readonly bare = new Map<string, Judgement>();
  private readonly widened = new Map<Grant, Grant>();
  private readonly revocations: Revocations;

  constructor({ trusted, known, revoked }: KeyringKeys) {
    this.lines = new LineList(trusted.filter(isLine).map(textOf).map(readSignersLine), { namespace: 'git' });
    const keys = new Map(this.lines.keys.map((key) => [key.fingerprint, key]));
    for (const item of trusted.filter((item) => isBare(item) || isFingerprint(item))) {
      const fingerprint = fingerprintOf(item);
      const id = isBare(item) ? idOf(keyLineOf(item).credential) : fingerprint;
      this.bare.set(id, { granted: true, entry: fingerprint, identities: [], emailMatches: true });
      if (!keys.has(fingerprint)) keys.set(fingerprint, { fingerprint, identities: [] });
    }
    this.keys = [...keys.values()];
    // As in OpenSSH's plain revocation list, naming a certificate revokes its key.
    const revokedKeys = revoked.filter((item) => !isKrl(item)).map(fingerprintOf);
    const krls = [...trusted, ...known, ...revoked].filter(isKrl).map((item) => readKrl(item.content));
    this.revocations = new Revocations(new Set(revokedKeys), krls);
  }

  prepare(): Promise<void> {
    return Promise.resolve();
  }

  judge(signature: GoodSignature, context: SigningContext): Judgement {
    const { signer } = signature;
    if (!isSshSigner(signer)) return NOT_LISTED;
    const listed = this.lines.judge(signature, context);
    const bare = this.bare.get(signer.id);
    if (!bare || (listed.granted && listed.emailMatches)) return listed;
    const fault = signer.certificate && certificateFault(signer.certificate, momentOf(context));
    if (!fault) return listed.granted ? this.underAnyEmail(listed) : bare;
    return listed.granted ? listed : moreTelling(listed, fault);
  }

  revocation({ signer }: GoodSignature): Refusal | null {
    return isSshSigner(signer) ? this.revocations.of(signer) : null;
  }

  explain(signature: GoodSignature, context: SigningContext): Explanation[] {
    const { signer } = signature;
    if (!isSshSigner(signer)) return [];
    const certificate = signer.certificate ? explainCertificate(signer.certificate, context) : [];
    return [...explainFido(signature), ...certificate, this.explainRevocation(signature)];
  }

  /** It keeps the line's principals, by which two keys are known to be one signer's. */
  private underAnyEmail(listed: Grant): Grant {
    if (!this.widened.has(listed)) this.widened.set(listed, { ...listed, emailMatches: true });
    return this.widened.get(listed)!;
  }

  private explainRevocation(signature: GoodSignature): Explanation {
    const label = 'Revocation';
    if (this.revocations.isEmpty) return { label, outcome: 'unchecked', detail: 'No revoked SSH keys were given.' };
    const revocation = this.revocation(signature);
    if (revocation) return { label, outcome: 'failed', detail: revocation.detail };
    return { label, outcome: 'passed', detail: 'It is not among the revoked SSH keys that were given.' };
  }
}

export async function createKeyring(keys: KeyringKeys): Promise<Keyring> {
  try {
    return new SshKeyring(keys);
  } catch (error) {
    const message = `A stored SSH key or revocation list is damaged: ${causeOf(error)}.`;
    throw new SigtrailError('bad-file', message, 'Remove it and add it again from its file.');
  }
}
