import { type Bytes, fromBase64 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import type { KeyFile, KeyItem, KeyProblem, KeyReading } from '../key-item.ts';
import { isSigstoreJson } from '../sigstore.ts';
import { type Element, isTime, onlyElement, partsOf, TAG } from './asn1.ts';
import { readSignedData } from './cms.ts';
import { certificateItem, crlItem } from './items.ts';
import { findPemBlocks, type PemBlock } from './pem.ts';
import { readSigstoreJson } from './sigstore/items.ts';

const OUR_LABELS = /^((X509 )?(CERTIFICATE|CRL)|PKCS ?#?7( SIGNED DATA)?|CMS|SIGNED MESSAGE)$/;
const PRIVATE_LABELS = /^((RSA|EC|DSA|ENCRYPTED) )?PRIVATE KEY$|^PKCS12$/;
/** Files that are taken for a certificate, and what to do instead. */
const NEAR_MISSES = new Map([
  ['CERTIFICATE REQUEST', 'This is a request for a certificate. Give the certificate that was issued for it.'],
  ['NEW CERTIFICATE REQUEST', 'This is a request for a certificate. Give the certificate that was issued for it.'],
  ['TRUSTED CERTIFICATE', "It carries OpenSSL's own trust settings. Drop them with `openssl x509 -in FILE`."],
]);
const PRIVATE_KEY = 'This file holds a private key, or is a PKCS#12 file that may. Give only the certificate.';

class PrivateKey extends Error {}

/** PKCS#1, PKCS#8, SEC 1 and PKCS#12 begin with a small version; encrypted PKCS#8 has an algorithm, then octets. */
function isPrivate([first, second, third]: Element[]): boolean {
  if (first?.tag === TAG.integer) return first.content.length === 1 && second !== undefined;
  return first?.tag === TAG.sequence && second?.tag === TAG.octets && third === undefined;
}

/** Goes by the content, since tools disagree about labels. */
async function itemsIn(der: Bytes): Promise<KeyItem[]> {
  const fields = partsOf(onlyElement(der));
  if (isPrivate(fields)) throw new PrivateKey();
  if (fields[0]?.tag === TAG.oid) {
    const { certificates, crls } = readSignedData(der);
    if (certificates.length + crls.length === 0) throw new Error('it is a bundle with nothing in it');
    return Promise.all([...certificates.map(certificateItem), ...crls.map(crlItem)]);
  }
  // Only a CRL has a time directly in its signed part.
  const isCrl = partsOf(fields[0]).some(isTime);
  return [await (isCrl ? crlItem(der) : certificateItem(der))];
}

function problem(kind: KeyProblem['kind'], line: number | null, message: string): KeyReading {
  return { items: [], problems: [{ kind, line, message }] };
}

async function readDer(der: Bytes, line: number | null): Promise<KeyReading> {
  try {
    return { items: await itemsIn(der), problems: [] };
  } catch (error) {
    if (error instanceof PrivateKey) return problem('private-key', line, PRIVATE_KEY);
    return problem('unreadable', line, `This is no readable certificate, CRL or PKCS#7 bundle: ${messageOf(error)}.`);
  }
}

async function readBlock({ label, line, der }: PemBlock): Promise<KeyReading> {
  if (PRIVATE_LABELS.test(label)) return problem('private-key', line, PRIVATE_KEY);
  const advice = NEAR_MISSES.get(label);
  if (advice) return problem('unreadable', line, advice);
  if (!OUR_LABELS.test(label)) return { items: [], problems: [] };
  const { items, problems } = der
    ? await readDer(der, line)
    : problem('unreadable', line, `The ${label} block is cut off, or holds something other than base64.`);
  return {
    items,
    problems: label.endsWith('CRL') ? problems.map((one) => ({ ...one, losesRevocation: true })) : problems,
  };
}

/** DER, or its base64 without the armor. Text that starts with "0" has a printable second byte, and DER does not. */
function unarmored({ bytes, text }: KeyFile): Bytes | null {
  const isDer = ([tag, length = 0]: Bytes): boolean =>
    tag === TAG.sequence && ((length >= 0x80 && length <= 0x84) || length === bytes.length - 2);
  if (isDer(bytes) && (text === null || bytes[1]! >= 0x80)) return bytes;
  const decoded = text?.trimStart().startsWith('MI') ? fromBase64(text) : null;
  return decoded && isDer(decoded) ? decoded : null;
}

export async function readKeys(file: KeyFile): Promise<KeyReading> {
  if (/^\s*[[{]/.test(file.text ?? '') && isSigstoreJson(file.text!)) return readSigstoreJson(file.text!);
  const der = unarmored(file);
  const readings = der ? [await readDer(der, null)] : await Promise.all(findPemBlocks(file.text ?? '').map(readBlock));
  const problems = readings.flatMap((reading) => reading.problems);
  if (problems.some(({ kind }) => kind === 'private-key')) return { items: [], problems };
  const items = new Map(readings.flatMap((reading) => reading.items).map((item) => [item.id, item]));
  return { items: [...items.values()], problems };
}
