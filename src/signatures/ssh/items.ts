import { sha256 } from '@noble/hashes/sha2.js';
import { type Bytes, encodeBinary, toHex } from '../../base/bytes.ts';
import { count, utcTime } from '../../base/wording.ts';
import type { KeyItem, KeyKind } from '../key-item.ts';
import type { Credential } from './credential.ts';
import { describeCertificate } from './explain.ts';
import { type Krl, readKrl } from './krl.ts';
import { identitiesIn } from './line-list.ts';
import { matchesList } from './patterns.ts';
import type { KeyLine, SignersLine } from './signers-line.ts';
import { quoted, readable } from './wire.ts';

/** The words with which a signers line narrows what its key may do. */
export const RESTRICTION = /\bcert[-_]?authority(?![\w@.])|namespaces?=|valid[-_]?(after|before)=/i;

function itemOf(kind: KeyKind, content: Bytes, facts: Partial<KeyItem> & Pick<KeyItem, 'description'>): KeyItem {
  const blank = { fingerprint: null, identities: [], validFrom: null, validUntil: null, notes: [] };
  return { format: 'ssh', kind, id: toHex(sha256(content)), content, ...blank, ...facts };
}

function lineOf(...fields: string[]): Bytes {
  return encodeBinary(`${fields.filter(Boolean).join(' ')}\n`);
}

function notesOn({ key, certificate }: Credential, comment: string): string[] {
  const notes = certificate ? describeCertificate(certificate) : [];
  const { material } = key;
  if (material.scheme === 'dsa') notes.push('DSA is not supported, so its signatures cannot be checked.');
  if (material.scheme === 'rsa' && material.bits < 2048) notes.push('RSA under 2048 bits is weak.');
  if (RESTRICTION.test(comment)) notes.push('Text after the key is only a comment. Options must stand before the key.');
  return notes;
}

export function bareKeyItem({ credential, comment }: KeyLine): KeyItem {
  const { key, certificate, text } = credential;
  return itemOf(certificate ? 'ssh-certificate' : 'ssh-key', lineOf(text, comment), {
    fingerprint: key.fingerprint,
    description: certificate ? `${key.algorithm} certificate` : key.algorithm,
    identities: (certificate?.principals ?? (comment ? [comment] : [])).map(readable),
    validFrom: certificate?.validFrom ?? null,
    validUntil: certificate?.validUntil ?? null,
    notes: notesOn(credential, comment),
  });
}

export function signersLineItem({ credential, comment, principals, options, optionsText }: SignersLine): KeyItem {
  const notes = notesOn(credential, comment);
  if (options.certAuthority) notes.push(`It vouches for certificates whose names match ${quoted(principals)}.`);
  if (options.namespaces !== null) {
    const excluded = matchesList('git', options.namespaces) ? '' : ', so it cannot sign commits or tags';
    notes.push(`It is limited to the namespaces ${quoted(options.namespaces)}${excluded}.`);
  }
  const field = /^$|^#|[ \t\r]/.test(principals) ? `"${principals}"` : principals;
  return itemOf(
    options.certAuthority ? 'ssh-authority' : 'ssh-signer',
    lineOf(field, optionsText, credential.text, comment),
    {
      fingerprint: credential.key.fingerprint,
      description: `${credential.key.algorithm}${options.certAuthority ? ' certificate authority' : ''}`,
      identities: identitiesIn(principals),
      validFrom: options.validAfter,
      validUntil: options.validBefore,
      notes,
    },
  );
}

function countRevoked({ fingerprints, sha1Digests, certificates }: Krl): string {
  let [serials, keyIds] = [0, 0];
  for (const revoked of certificates) {
    serials += revoked.serials.size;
    keyIds += revoked.keyIds.size;
    for (const [first, last] of revoked.ranges) serials += Number(last - first) + 1;
    for (const { bits } of revoked.bitmaps) for (let byte of bits) for (; byte > 0; byte >>= 1) serials += byte & 1;
  }
  const amounts = { key: fingerprints.size + sha1Digests.size, 'certificate serial': serials, 'key id': keyIds };
  const parts = Object.entries(amounts).flatMap(([noun, amount]) => (amount > 0 ? count(amount, noun) : []));
  return parts.join(', ') || 'empty';
}

/** Throws `Malformed`. */
export function krlItem(bytes: Bytes): KeyItem {
  const krl = readKrl(bytes);
  const notes = [`Version ${krl.version}, made at ${utcTime(krl.generatedAt)}.`];
  if (krl.comment) notes.push(`Its comment is ${quoted(krl.comment)}.`);
  if (krl.signed) notes.push('It carries a signature, which is not checked.');
  return itemOf('ssh-krl', bytes.slice(), { description: `Revocation list, ${countRevoked(krl)}`, notes });
}
