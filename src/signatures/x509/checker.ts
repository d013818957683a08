import { type Bytes, decodeBinary, encodeUtf8, equalBytes, fromBase64, toBase64 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import type { Check, InvalidSignature, Signer, UnverifiableSignature } from '../check.ts';
import type { Checker } from '../format.ts';
import type { KeyItem } from '../key-item.ts';
import { hashOf, type HashName, isWeakAlgorithm, schemeOf, Unsupported } from './algorithms.ts';
import { TAG } from './asn1.ts';
import { accountsOf, type Certificate, certificateFrom, identitiesOf, sha256Hex } from './certificate.ts';
import { type CmsSignature, logEntryIn, readCmsSignature } from './cms.ts';
import { certificateOf } from './items.ts';
import type { EmbeddedEntry } from './sigstore/verify-entry.ts';

export interface X509Signer extends Signer {
  /** In base64, as are the other certificates that came with the signature. */
  certificate: string;
  enclosed: string[];
  /** Left for the keyring to verify, since which logs are trusted is the auditor's choice and checks are cached. */
  logEntry?: EmbeddedEntry;
}

interface Candidate {
  certificate: Certificate;
  needsKey: string | null;
}

const ARMOR = /^-----BEGIN SIGNED MESSAGE-----([A-Za-z0-9+/=\s]*)-----END SIGNED MESSAGE-----\s*$/;

function invalid(reason: InvalidSignature['reason'], key: string | null, detail: string): Check {
  return { status: 'invalid', reason, format: 'x509', key, detail };
}

function unverifiable(reason: UnverifiableSignature['reason'], key: string | null, detail: string): Check {
  return { status: 'unverifiable', reason, format: 'x509', key, detail };
}

function unarmor(signature: Bytes): Bytes {
  const der = fromBase64(ARMOR.exec(decodeBinary(signature))?.[1] ?? '!');
  if (!der) throw new Error('its armor is damaged');
  return der;
}

function isNamedBy({ signerId }: CmsSignature, certificate: Certificate): boolean {
  if ('keyId' in signerId) return signerId.keyId === certificate.keyId;
  return signerId.serial === certificate.serial && signerId.issuer === certificate.issuer.key;
}

async function coversPayload(
  { attributes, enclosedContent }: CmsSignature,
  hash: HashName,
  payload: Bytes,
): Promise<boolean> {
  if (enclosedContent && !equalBytes(enclosedContent, payload)) return false;
  // Else the attributes of any signature by this key could be passed off as a payload.
  if (!attributes) return payload[0] !== TAG.set;
  return equalBytes(attributes.messageDigest, new Uint8Array(await crypto.subtle.digest(hash, payload)));
}

function weaknessOf(certificate: Certificate, hashes: HashName[]): string | null {
  const weaknesses = [];
  if (hashes.includes('SHA-1')) weaknesses.push('SHA-1');
  if (certificate.key.weak) weaknesses.push(certificate.key.description);
  if (!certificate.selfIssued && isWeakAlgorithm(certificate.algorithm)) weaknesses.push('SHA-1 in its certificate');
  return weaknesses.join(', ') || null;
}

async function embeddedEntry(cms: CmsSignature, signed: Bytes): Promise<EmbeddedEntry | null> {
  const entry = logEntryIn(cms);
  if (entry === null) return null;
  const encoding = entry === 'damaged' ? null : toBase64(entry);
  return { encoding, digest: await sha256Hex(signed), signature: toBase64(cms.value) };
}

async function signerOf(
  { certificate, needsKey }: Candidate,
  enclosed: Certificate[],
  logEntry: EmbeddedEntry | null,
): Promise<X509Signer> {
  const others = enclosed.filter((other) => other !== certificate);
  const parts = [needsKey, ...[certificate, ...others].map(({ fingerprint }) => fingerprint), JSON.stringify(logEntry)];
  const [[name], issuer] = [accountsOf(certificate), certificate.oidcIssuer];
  return {
    format: 'x509',
    id: await sha256Hex(encodeUtf8(parts.join())),
    fingerprint: certificate.fingerprint,
    family: certificate.key.family,
    algorithm: certificate.key.description,
    claims: identitiesOf(certificate),
    ...(name !== undefined && issuer !== null && { identity: { name, issuer } }),
    needsKey,
    certificate: certificate.base64,
    enclosed: others.map(({ base64 }) => base64),
    ...(logEntry && { logEntry }),
  };
}

class X509Checker implements Checker {
  constructor(private readonly auditors: Candidate[]) {}

  async check(signature: Bytes, payload: Bytes): Promise<Check> {
    let key: string | null = null;
    try {
      const cms = readCmsSignature(unarmor(signature));
      const readings = await Promise.allSettled(cms.certificates.map((der) => certificateFrom(toBase64(der))));
      const enclosed = readings.flatMap((reading) => (reading.status === 'fulfilled' ? [reading.value] : []));
      const candidate = this.findSigner(cms, enclosed);
      if (candidate) {
        key = candidate.certificate.fingerprint;
        return await this.verify(cms, payload, candidate, enclosed);
      }
      if (enclosed.length < readings.length) throw new Error('a certificate in it is damaged');
      return unverifiable('no-key', null, "The signer's certificate is neither in the signature nor among the keys.");
    } catch (error) {
      if (!(error instanceof Unsupported)) {
        return invalid('malformed', key, `The X.509 signature cannot be read: ${messageOf(error)}.`);
      }
      return unverifiable('unsupported', key, `The signature uses ${error.message}, which sigtrail cannot check.`);
    }
  }

  private findSigner(cms: CmsSignature, enclosed: Certificate[]): Candidate | undefined {
    const own = enclosed.find((certificate) => isNamedBy(cms, certificate));
    if (own) return { certificate: own, needsKey: null };
    // A key identifier names a renewed certificate as well as the old one.
    const named = this.auditors.filter(({ certificate }) => isNamedBy(cms, certificate));
    const time = cms.attributes?.signingTime ?? NaN;
    return named.find(({ certificate }) => certificate.notBefore <= time && time <= certificate.notAfter) ?? named[0];
  }

  private async verify(cms: CmsSignature, payload: Bytes, by: Candidate, enclosed: Certificate[]): Promise<Check> {
    const { key, fingerprint } = by.certificate;
    const hash = hashOf(cms.digestAlgorithm);
    const scheme = schemeOf(cms.signatureAlgorithm, hash);
    const signed = cms.attributes?.encoding ?? payload;
    if (!(await coversPayload(cms, hash, payload)) || !(await key.verify(scheme, cms.value, signed))) {
      return invalid('bad-signature', fingerprint, 'The signature does not match the signed content.');
    }
    if (cms.enclosedContent) throw new Error('it encloses its content, and git takes only a detached signature');
    return {
      status: 'good',
      format: 'x509',
      signer: await signerOf(by, enclosed, await embeddedEntry(cms, signed)),
      signedAt: cms.attributes?.signingTime ?? null,
      weakness: weaknessOf(by.certificate, [hash, scheme.hash]),
      fido: null,
    };
  }
}

export async function createChecker(keys: readonly KeyItem[]): Promise<Checker> {
  const items = keys.filter(({ kind }) => kind === 'x509-certificate').sort((a, b) => (a.id < b.id ? -1 : 1));
  const candidates = items.map(async (item) => ({ certificate: await certificateOf(item), needsKey: item.id }));
  return new X509Checker(await Promise.all(candidates));
}
