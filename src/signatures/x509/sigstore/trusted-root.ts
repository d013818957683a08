import { type Bytes, fromBase64, toBase64, toHex } from '../../../base/bytes.ts';
import type { HashName, Scheme } from '../algorithms.ts';
import { onlyElement } from '../asn1.ts';
import { type Certificate, certificateFrom } from '../certificate.ts';
import { type PublicKey, readPublicKey } from '../public-key.ts';

/** In seconds, both ends included. */
export interface Period {
  start: number;
  end: number;
}

export interface CertificateAuthority {
  /** From the issuing certificate up to the root. */
  chain: Certificate[];
  period: Period;
}

export interface TransparencyLog {
  /** In hex. */
  id: string;
  name: string;
  key: PublicKey;
  scheme: Scheme;
  period: Period;
}

/** What is used of Sigstore's `TrustedRoot` message. */
export interface TrustedRoot {
  authorities: CertificateAuthority[];
  logs: TransparencyLog[];
}

const MEDIA_TYPE = /^application\/vnd\.dev\.sigstore\.trustedroot(\+json;version=0\.1|\.v0\.[12]\+json)$/;

/** Protobuf's JSON may spell a field in either case. */
function field(value: unknown, ...path: string[]): unknown {
  return path.reduce((parent, name) => {
    const fields = Object(parent) as Record<string, unknown>;
    return fields[name] ?? fields[name.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`)] ?? undefined;
  }, value);
}

function listAt(value: unknown, ...path: string[]): unknown[] {
  const list = field(value, ...path) ?? [];
  if (!Array.isArray(list)) throw new Error(`"${path.join('.')}" is not a list`);
  return list;
}

function bytesAt(value: unknown, ...path: string[]): Bytes {
  const text = field(value, ...path);
  const bytes = typeof text === 'string' ? fromBase64(text.replaceAll('-', '+').replaceAll('_', '/')) : null;
  if (!bytes?.length) throw new Error(`"${path.join('.')}" is missing, or is not base64`);
  return bytes;
}

function periodOf(owner: unknown): Period {
  const time = (edge: string, open: number): number => {
    const text = field(owner, 'validFor', edge);
    if (text === undefined) return open;
    // Without a zone, the verdict would depend on where the auditor sits.
    const parsed = typeof text === 'string' && /^\d{4}-.*T.*(Z|[+-]\d\d:\d\d)$/.test(text) ? Date.parse(text) : NaN;
    if (Number.isNaN(parsed)) throw new Error(`"validFor.${edge}" is not a time`);
    return Math.floor(parsed / 1000);
  };
  return { start: time('start', -Infinity), end: time('end', Infinity) };
}

export function isWithin({ start, end }: Period, time: number): boolean {
  return start <= time && time <= end;
}

async function readAuthority(entry: unknown): Promise<CertificateAuthority> {
  const encoded = listAt(entry, 'certChain', 'certificates').map((one) => toBase64(bytesAt(one, 'rawBytes')));
  if (encoded.length === 0) throw new Error('an authority has no certificate');
  const period = periodOf(entry);
  return { chain: await Promise.all(encoded.map(certificateFrom)), period };
}

function logScheme({ family }: PublicKey, details: string): Scheme {
  if (family === 'ed25519') return { name: 'ed25519', hash: 'SHA-512' };
  const hash = `SHA-${/SHA_?(384|512)/.exec(details)?.[1] ?? 256}` as HashName;
  return { name: family === 'rsa' ? 'rsa' : 'ecdsa', hash };
}

function readLog(entry: unknown): TransparencyLog {
  const about = field(entry, 'publicKey');
  const key = readPublicKey(onlyElement(bytesAt(about, 'rawBytes')));
  const id = toHex(bytesAt(entry, 'logId', 'keyId'));
  const name = String(field(entry, 'baseUrl') ?? id).replace(/^https:\/\//, '');
  return { id, name, key, scheme: logScheme(key, String(field(about, 'keyDetails'))), period: periodOf(about) };
}

/** Throws unless all of its authorities and logs can be read. */
export async function readTrustedRoot(json: unknown): Promise<TrustedRoot> {
  const type = field(json, 'mediaType');
  if (type !== undefined && !MEDIA_TYPE.test(String(type))) {
    throw new Error(`its media type is ${String(type).slice(0, 80)}, not that of a trusted root of version 0.1 or 0.2`);
  }
  const logs = listAt(json, 'tlogs').map(readLog);
  const authorities = await Promise.all(listAt(json, 'certificateAuthorities').map(readAuthority));
  if (authorities.length + logs.length === 0) throw new Error('it names no certificate authority and no log');
  return { authorities, logs };
}
