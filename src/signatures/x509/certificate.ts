import { type Bytes, fromBase64, toHex } from '../../base/bytes.ts';
import { countOf, illFormed, onlyElement, partsOf, serialOf, TAG, take, timeOf } from './asn1.ts';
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

const UNIQUE_ID_TAGS = [0x81, 0x82];
const CACHE_CHARACTERS = 8 * 2 ** 20;
const cache = new Map<string, Promise<Certificate>>();
let cachedCharacters = 0;

export async function sha256Hex(bytes: Bytes): Promise<string> {
  return toHex(new Uint8Array(await crypto.subtle.digest('SHA-256', bytes)));
}

function namesOf(subject: DistinguishedName, alternativeNames: GeneralName[]): GeneralName[] {
  const names = [...alternativeNames, ...subject.emails.map((text) => ({ form: 'email' as const, text }))];
  if (subject.components.length > 0)
    names.push({ form: 'directory', text: subject.text, components: subject.components });
  return names;
}

async function readCertificate(base64: string): Promise<Certificate> {
  const der = fromBase64(base64)!;
  const whole = onlyElement(der);
  const issued = readIssued(whole);
  const fields = partsOf(partsOf(whole)[0]);
  const version = take(fields, TAG.first);
  const [serial, algorithm, issuer, validity, name, keyInfo, ...rest] = fields;
  for (const tag of UNIQUE_ID_TAGS) take(rest, tag);
  const wrapped = take(rest, TAG.fourth);
  if (rest.length > 0 || algorithm?.tag !== TAG.sequence || issuer?.tag !== TAG.sequence) throw illFormed();
  const [notBefore, notAfter] = partsOf(validity);
  const extensions = readExtensions(wrapped);
  const subject = readName(name);
  const names = namesOf(subject, extensions.alternativeNames);
  return {
    ...issued,
    ...extensions,
    base64,
    serial: serialOf(serial),
    subject,
    selfIssued: subject.key === issued.issuer.key,
    isVersion1: (!version || countOf(onlyElement(version.content)) === 0) && !wrapped,
    notBefore: timeOf(notBefore),
    notAfter: timeOf(notAfter),
    key: readPublicKey(keyInfo),
    names,
    emails: [...new Set(names.filter(({ form, text }) => form === 'email' && text !== '').map(({ text }) => text))],
    title: `“${subject.commonName ?? names[0]?.text ?? 'no name'}”`,
    fingerprint: (await sha256Hex(der)).toUpperCase(),
  };
}

/** The emails and URIs that an OIDC issuer confirmed. Sigstore's CA puts in one. */
export function accountsOf({ alternativeNames }: Certificate): string[] {
  return alternativeNames.filter(({ form }) => form === 'email' || form === 'uri').map(({ text }) => text);
}

/** Its name, emails and, for a workload, its URI. */
export function identitiesOf({ subject, emails, names }: Certificate): string[] {
  const uris = names.filter(({ form }) => form === 'uri').map(({ text }) => text);
  return [...new Set([...emails, ...uris, subject.commonName ?? subject.text])].filter((name) => name !== '');
}

/**
 * Throws if it cannot be read in full. Reading costs more than checking a signature, most signatures enclose the same
 * few certificates, and each new audit asks for them again; so they are kept, with the links that were checked.
 */
export function certificateFrom(base64: string): Promise<Certificate> {
  let certificate = cache.get(base64);
  if (!certificate) {
    cachedCharacters += base64.length;
    if (cachedCharacters > CACHE_CHARACTERS) {
      cache.clear();
      cachedCharacters = base64.length;
    }
    cache.set(base64, (certificate = readCertificate(base64)));
  }
  return certificate;
}

/** As in OpenSSL, a root from before there were extensions counts. It can only ever stand at the top of a path. */
export function actsAsAuthority({ isAuthority, isVersion1, selfIssued }: Certificate): boolean {
  return isAuthority || (isVersion1 && selfIssued);
}
