import { Certificate as ParsedCertificate } from 'pkijs';
import { type Bytes, fromBase64, toBase64, toHex } from '../../base/bytes.ts';
import { decode, secondsOf, serialOf } from './asn1.ts';
import { type Extensions, readExtensions } from './extensions.ts';
import { type Issued, readIssued } from './issued.ts';
import { type DistinguishedName, type GeneralName, readName } from './names.ts';
import { type PublicKey, readPublicKey } from './public-key.ts';

export interface Certificate extends Issued, Extensions {
  base64: string;
  /** The SHA-256 of its encoding, in upper-case hex. */
  fingerprint: string;
  serial: string;
  subject: DistinguishedName;
  selfIssued: boolean;
  /** From before there were extensions, so it cannot say whether it is an authority. */
  isVersion1: boolean;
  notBefore: number;
  notAfter: number;
  key: PublicKey;
  /** Every name that it is issued to. */
  names: GeneralName[];
  emails: string[];
  /** What a sentence calls it. */
  title: string;
}

const CACHED_CERTIFICATES = 2000;

export async function sha256Hex(bytes: Bytes): Promise<string> {
  return toHex(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)));
}

function namesOf(subject: DistinguishedName, alternativeNames: GeneralName[]): GeneralName[] {
  const names = [...alternativeNames, ...subject.emails.map((text) => ({ form: 'email' as const, text }))];
  if (subject.components.length > 0)
    names.push({ form: 'directory', text: subject.text, components: subject.components });
  return names;
}

/** Throws if it cannot be read in full. */
export async function readCertificate(der: Bytes): Promise<Certificate> {
  const parsed = new ParsedCertificate({ schema: decode(der) });
  const issued = readIssued(parsed);
  const extensions = readExtensions(parsed.extensions ?? []);
  const subject = readName(decode(new Uint8Array(parsed.subject.valueBeforeDecode)));
  const names = namesOf(subject, extensions.alternativeNames);
  return {
    ...issued,
    ...extensions,
    base64: toBase64(der),
    serial: serialOf(parsed.serialNumber),
    subject,
    selfIssued: subject.key === issued.issuer.key,
    isVersion1: parsed.version === 0 && !parsed.extensions,
    notBefore: secondsOf(parsed.notBefore),
    notAfter: secondsOf(parsed.notAfter),
    key: readPublicKey(parsed.subjectPublicKeyInfo),
    names,
    emails: [...new Set(names.filter(({ form, text }) => form === 'email' && text !== '').map(({ text }) => text))],
    title: `“${subject.commonName ?? names[0]?.text ?? 'no name'}”`,
    fingerprint: (await sha256Hex(der)).toUpperCase(),
  };
}

/** Its name, emails and, for a workload, its URI. */
export function identitiesOf({ subject, emails, names }: Certificate): string[] {
  const uris = names.filter(({ form }) => form === 'uri').map(({ text }) => text);
  return [...new Set([...emails, ...uris, subject.commonName ?? subject.text])].filter((name) => name !== '');
}

/** Most signatures enclose the same few certificates, and reading one costs more than checking a signature. */
export class CertificateCache {
  private readonly known = new Map<string, Promise<Certificate>>();

  read(base64: string): Promise<Certificate> {
    let certificate = this.known.get(base64);
    if (!certificate) {
      if (this.known.size >= CACHED_CERTIFICATES) this.known.clear();
      this.known.set(base64, (certificate = readCertificate(fromBase64(base64) ?? new Uint8Array())));
    }
    return certificate;
  }
}

/** As in OpenSSL, a root from before there were extensions counts. It can only ever stand at the top of a path. */
export function actsAsAuthority({ isAuthority, isVersion1, selfIssued }: Certificate): boolean {
  return isAuthority || (isVersion1 && selfIssued);
}
