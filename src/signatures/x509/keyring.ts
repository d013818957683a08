import type { GoodSignature, Signer } from '../check.ts';
import {
  type Explanation,
  type Grant,
  type Judgement,
  type Keyring,
  type KeyringKeys,
  type ListedKey,
  type LogOutcome,
  NOT_LISTED,
  type Refusal,
  type SigningContext,
} from '../format.ts';
import { accountsOf, type Certificate, certificateFrom, identitiesOf } from './certificate.ts';
import type { X509Signer } from './checker.ts';
import { explain } from './explain.ts';
import { assess, type Case, type PreparedSigner } from './requirements.ts';
import { pathsOf } from './signer-paths.ts';
import { verifyLogEntry } from './sigstore/verify-entry.ts';
import { readTrust, type Trust } from './trust-store.ts';

const SIGNERS_AT_ONCE = 16;

class X509Keyring implements Keyring {
  readonly keys: ListedKey[];
  private readonly signers = new Map<string, PreparedSigner>();
  private readonly judgements = new Map<string, Judgement>();

  constructor(private readonly trust: Trust) {
    this.keys = [...trust.own.trusted].map((one) => ({ fingerprint: one.fingerprint, identities: identitiesOf(one) }));
  }

  async prepare(signers: readonly Signer[]): Promise<void> {
    const fresh = signers.filter(({ format, id }) => format === 'x509' && !this.signers.has(id)) as X509Signer[];
    // Sigstore has a certificate for every commit, and WebCrypto checks several at once.
    for (let at = 0; at < fresh.length; at += SIGNERS_AT_ONCE) {
      await Promise.all(fresh.slice(at, at + SIGNERS_AT_ONCE).map((signer) => this.prepareOne(signer)));
    }
  }

  judge(signature: GoodSignature, context: SigningContext): Judgement {
    if (signature.format !== 'x509') return NOT_LISTED;
    const { found, failure } = assess(this.prepared(signature), signature, context);
    if (failure) return this.shared(failure.detail, { granted: false, ...failure });
    return this.shared(found.path[0]!.fingerprint + found.path.at(-1)!.fingerprint, this.grantFor(found));
  }

  revocation(signature: GoodSignature): Refusal | null {
    const detail = signature.format === 'x509' ? this.prepared(signature).revoked : null;
    return detail === null ? null : this.shared<Refusal>(detail, { granted: false, reason: 'revoked', detail });
  }

  listsIdentity(signature: GoodSignature): boolean {
    return this.prepared(signature).isListed === true;
  }

  logEntry(signature: GoodSignature): LogOutcome | null {
    return this.prepared(signature).logEntry;
  }

  explain(signature: GoodSignature, context: SigningContext): Explanation[] {
    return explain(assess(this.prepared(signature), signature, context).found);
  }

  private grantFor({ path, signer }: Case): Grant {
    const [leaf, anchor] = [path[0]!, path.at(-1)!];
    const isOpenToAll = leaf.oidcIssuer !== null || this.trust.publicCaKeys.has(anchor.key.id);
    // A workload's name means something only with its issuer.
    const workloads = (): string[] => accountsOf(leaf).map((name) => `${name} (${leaf.oidcIssuer})`);
    return {
      granted: true,
      entry: anchor.fingerprint,
      identities: leaf.emails.length > 0 ? leaf.emails : workloads(),
      emailMatches: true,
      anyIdentity: isOpenToAll && signer.isListed === null && leaf !== anchor,
    };
  }

  private async prepareOne({ id, certificate, enclosed, logEntry }: X509Signer): Promise<void> {
    const { held, listed, revokedIdentities, own, withPublicRoot, logs } = this.trust;
    const read = async (base64: string): Promise<Certificate> => held.get(base64) ?? certificateFrom(base64);
    const leaf = await read(certificate);
    const goesByList = leaf.oidcIssuer !== null && listed.length > 0;
    const store = goesByList ? withPublicRoot : own;
    const paths = await pathsOf(leaf, await Promise.all(enclosed.map(read)), store);
    const revoked = revokedIdentities.find((identity) => identity.isNamedBy(leaf));
    this.signers.set(id, {
      ...paths,
      revoked: revoked ? `The identity ${revoked.name} of ${revoked.issuer} was given as revoked.` : paths.revoked,
      periods: store.periods,
      isListed: goesByList ? listed.some((identity) => identity.isNamedBy(leaf)) : null,
      logEntry: logEntry ? await verifyLogEntry(logEntry, certificate, logs) : null,
    });
  }

  private prepared({ signer }: GoodSignature): PreparedSigner {
    const prepared = this.signers.get(signer.id);
    if (!prepared) throw new Error('An X.509 signature was judged before its signer was prepared.');
    return prepared;
  }

  private shared<Kind extends Judgement>(key: string, judgement: Kind): Kind {
    if (!this.judgements.has(key)) this.judgements.set(key, judgement);
    return this.judgements.get(key) as Kind;
  }
}

export async function createKeyring(keys: KeyringKeys): Promise<Keyring> {
  return new X509Keyring(await readTrust(keys));
}
