import { sha256 } from '@noble/hashes/sha2.js';
import { type Bytes, decodeBinary, toHex } from '../../base/bytes.ts';
import type { KeyItem } from '../key-item.ts';
import { groupPackets, packetsOfItem } from './certificate.ts';
import { readSignatures } from './signature.ts';
import { keyIdOf } from './signer.ts';

/**
 * Each signature that claims to be by an item's own key, together with that key and what it stands on, as text to
 * compare. None is checked. Other people's certifications are left out.
 */
export function ownSignaturesIn(item: KeyItem): string[] {
  const own = item.fingerprint ?? '';
  const isOwn = (body: Bytes): boolean =>
    readSignatures([body]).some(({ issuer }) => issuer === null || keyIdOf(issuer) === keyIdOf(own));
  const { groups, loose } = groupPackets(packetsOfItem(item));
  return [...groups.flat(), { tag: 0, body: new Uint8Array(0), signatures: loose }].flatMap(
    ({ tag, body, signatures }) => {
      // A digest, since a component may be large and bear many signatures.
      const subject = `${own} ${tag} ${toHex(sha256(body))}`;
      return signatures.filter(isOwn).map((signature) => `${subject} ${decodeBinary(signature)}`);
    },
  );
}
