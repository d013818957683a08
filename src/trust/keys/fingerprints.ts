import { sha256 } from '@noble/hashes/sha2.js';
import { encodeUtf8, toHex } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { visible, withoutInvisibles } from '../../base/wording.ts';
import type { KeyItem } from '../../signatures/key-item.ts';

const HOW_TO_PRINT = '"gpg --fingerprint" and "ssh-keygen -l -f <key>" print one.';

function itemOf(format: 'ssh' | 'openpgp', fingerprint: string): KeyItem {
  const content = encodeUtf8(`${fingerprint}\n`);
  const facts = { description: 'Fingerprint', identities: [], validFrom: null, validUntil: null, notes: [] };
  return { format, kind: `${format}-fingerprint`, id: toHex(sha256(content)), content, fingerprint, ...facts };
}

/** The item that stands for the key with this fingerprint; or why the text is none, as the end of a sentence. */
export function readFingerprint(text: string): KeyItem | string {
  const joined = withoutInvisibles(text).replace(/\s/g, '');
  const digest = /^SHA256:([0-9a-z+/]{43})=?$/i.exec(joined)?.[1];
  if (digest) return itemOf('ssh', `SHA256:${digest}`);
  if (/^SHA256:/i.test(joined)) return 'is no whole SSH fingerprint, which has 43 characters after "SHA256:"';
  if (/^MD5:|^([0-9a-f]{2}:){15}[0-9a-f]{2}$/i.test(joined)) return 'is an MD5 fingerprint, which can be forged';
  const digits = /^(?:0x|openpgp4fpr:)?([0-9a-f]+)$/i.exec(joined)?.[1];
  if (!digits) return 'is no fingerprint';
  if (digits.length === 40 || digits.length === 64) return itemOf('openpgp', digits.toUpperCase());
  if (digits.length === 8 || digits.length === 16) return 'is a key id, which another key can be made to share';
  return `has ${digits.length} hex digits, and an OpenPGP fingerprint has 40 or 64`;
}

/** Throws a `SigtrailError` that says what the text is instead. */
export function parseFingerprint(text: string): KeyItem {
  const item = readFingerprint(text);
  if (typeof item !== 'string') return item;
  const hint = `Give the whole fingerprint of an OpenPGP primary key, or an SSH key's SHA256 one. ${HOW_TO_PRINT}`;
  // A longer text may be a key that was pasted by mistake, even a private one.
  const subject = text.length > 100 ? 'The text' : `"${visible(text.trim())}"`;
  throw new SigtrailError('bad-argument', `${subject} ${item}.`, hint);
}
