import { config, enums, SignaturePacket } from 'openpgp';
import { type Bytes, concatBytes } from '../../base/bytes.ts';
import type { PublicKey } from './public-key.ts';
import type { Signature } from './signature.ts';
import { webCryptoVerify } from './web-crypto.ts';

const ANY_HASH = { ...config, rejectHashAlgorithms: new Set<enums.hash>(), rejectMessageHashAlgorithms: new Set([]) };

/**
 * The library's check of the numbers alone, which throws on a mismatch. It gets a bare packet because on a full one it
 * also applies a policy of its own, and remembers a success whatever the key and data of the next call.
 */
async function libraryVerifies(signature: Signature, key: PublicKey, signed: Bytes): Promise<boolean> {
  const { publicKeyAlgorithm, hashAlgorithm, signedHashValue, params } = signature.packet;
  const numbers = { publicKeyAlgorithm, hashAlgorithm, signedHashValue, params, created: new Date(0) };
  const bare = Object.assign(new SignaturePacket(), numbers, {
    issuerKeyID: key.packet.getKeyID(),
    toHash: () => signed,
  });
  await bare.verify(key.packet, enums.signature.binary, signed, new Date(0), true, ANY_HASH);
  return true;
}

/** Whether `key` made this signature over these bytes. Says nothing of the signature's type, time or subpackets. */
export async function verifies(signature: Signature, key: PublicKey, data: readonly Bytes[]): Promise<boolean> {
  const { packet, version, trailer } = signature;
  const fits = packet.publicKeyAlgorithm === key.packet.algorithm && Math.max(version, 4) === key.packet.version;
  if (!fits || key.family === 'other') return false;
  const signed = concatBytes([...(packet.salt ? [packet.salt] : []), ...data, trailer]);
  const verify = await webCryptoVerify(key, signature.hash.name);
  try {
    return await (verify ? verify(packet.params, signed) : libraryVerifies(signature, key, signed));
  } catch {
    return false;
  }
}
