import type { GoodSignature, Signer } from '../check.ts';
import {
  type Explanation,
  type Judgement,
  type Keyring,
  type KeyringKeys,
  type ListedKey,
  NOT_LISTED,
  type Refusal,
  type SigningContext,
} from '../format.ts';
import type { KeyItem } from '../key-item.ts';
import { type Certificate, certificateFrom, identitiesOf } from './certificate.ts';
import type { X509Signer } from './checker.ts';
import { explain } from './explain.ts';
import { bySubject } from './issuers.ts';
import { certificateOf, crlOf } from './items.ts';
import { assess } from './requirements.ts';
import { type SignerPaths, pathsOf, type TrustStore } from './signer-paths.ts';

const SIGNERS_AT_ONCE = 16;

class X509Keyring implements Keyring {
  readonly keys: ListedKey[];
  private readonly pathsBySigner = new Map<string, SignerPaths>();
  private readonly judgements = new Map<string, Judgement>();

  constructor(
    private readonly store: TrustStore,
    private readonly auditors: ReadonlyMap<string, Certificate>,
  ) {
    this.keys = [...store.trusted].map((one) => ({ fingerprint: one.fingerprint, identities: identitiesOf(one) }));
  }

  async prepare(signers: readonly Signer[]): Promise<void> {
    const fresh = signers.filter(({ format, id }) => format === 'x509' && !this.pathsBySigner.has(id)) as X509Signer[];
    // Sigstore has a certificate for every commit, and WebCrypto checks several at once.
    for (let at = 0; at < fresh.length; at += SIGNERS_AT_ONCE) {
      await Promise.all(fresh.slice(at, at + SIGNERS_AT_ONCE).map((signer) => this.prepareOne(signer)));
    }
  }

  judge(signature: GoodSignature, context: SigningContext): Judgement {
    if (signature.format !== 'x509') return NOT_LISTED;
    const { found, failure } = assess(this.pathsOf(signature), signature, context);
    if (failure) return this.shared(failure.detail, { granted: false, ...failure });
    const [leaf, entry] = [found.path[0]!, found.path.at(-1)!.fingerprint];
    const anyIdentity = leaf.oidcIssuer !== null && found.path.length > 1;
    const grant = { granted: true, entry, identities: leaf.emails, emailMatches: true, anyIdentity } as const;
    return this.shared(leaf.fingerprint + entry, grant);
  }

  revocation(signature: GoodSignature): Refusal | null {
    const detail = signature.format === 'x509' ? this.pathsOf(signature).revoked : null;
    return detail === null ? null : this.shared<Refusal>(detail, { granted: false, reason: 'revoked', detail });
  }

  explain(signature: GoodSignature, context: SigningContext): Explanation[] {
    return explain(assess(this.pathsOf(signature), signature, context).found);
  }

  private async prepareOne({ id, certificate, enclosed }: X509Signer): Promise<void> {
    const read = async (base64: string): Promise<Certificate> => this.auditors.get(base64) ?? certificateFrom(base64);
    this.pathsBySigner.set(
      id,
      await pathsOf(await read(certificate), await Promise.all(enclosed.map(read)), this.store),
    );
  }

  private pathsOf({ signer }: GoodSignature): SignerPaths {
    const paths = this.pathsBySigner.get(signer.id);
    if (!paths) throw new Error('An X.509 signature was judged before its signer was prepared.');
    return paths;
  }

  private shared<Kind extends Judgement>(key: string, judgement: Kind): Kind {
    if (!this.judgements.has(key)) this.judgements.set(key, judgement);
    return this.judgements.get(key) as Kind;
  }
}

export async function createKeyring({ trusted, known, revoked }: KeyringKeys): Promise<Keyring> {
  // In a fixed order, so that the same keys give the same path however they were added.
  const items = [...trusted, ...known, ...revoked].sort((a, b) => (a.id < b.id ? -1 : 1));
  const auditors = new Map<string, Certificate>();
  const byItem = new Map<KeyItem, Certificate>();
  for (const item of items.filter(({ kind }) => kind === 'x509-certificate')) {
    const certificate = await certificateOf(item);
    if (!auditors.has(certificate.base64)) auditors.set(certificate.base64, certificate);
    byItem.set(item, auditors.get(certificate.base64)!);
  }
  const certificates = (role: readonly KeyItem[]): Certificate[] => role.flatMap((item) => byItem.get(item) ?? []);
  // A CRL can only take trust away, so it applies whatever role it was given.
  const crls = items.filter(({ kind }) => kind === 'x509-crl').map(crlOf);
  const store: TrustStore = {
    trusted: new Set(certificates(trusted)),
    bySubject: bySubject(auditors.values()),
    revocations: { crls, keys: new Set(certificates(revoked).map(({ key }) => key.id)) },
  };
  return new X509Keyring(store, auditors);
}
