import { config, enums, SignaturePacket } from 'openpgp';
import { allocate } from '../../base/allocate.ts';
import { type Bytes, concatBytes } from '../../base/bytes.ts';
import type { PublicKey } from './public-key.ts';
import type { Signature } from './signature.ts';
import { webCryptoVerify } from './web-crypto.ts';

const ANY_HASH = { ...config, rejectHashAlgorithms: new Set<enums.hash>(), rejectMessageHashAlgorithms: new Set([]) };

type Hashing = { hash(type: null, data: null, signed: Bytes): Promise<Bytes> };

function digestOf({ packet }: Signature, signed: Bytes): Promise<Bytes> {
  return (packet as unknown as Hashing).hash(null, null, signed);
}

/**
 * The library's check of the numbers alone, which throws on a mismatch. It gets a bare packet because on a full one it
 * also applies a policy of its own. It gets a digest because it then runs the same code everywhere: given the message,
 * its Node build looks for a package that is not installed with it to check brainpool and secp256k1.
 */
async function libraryVerifies(signature: Signature, key: PublicKey, hashed: Bytes): Promise<boolean> {
  const { publicKeyAlgorithm, hashAlgorithm, params } = signature.packet;
  const bare = Object.assign(new SignaturePacket(), {
    publicKeyAlgorithm,
    hashAlgorithm,
    params,
    hashed,
    signedHashValue: hashed.subarray(0, 2),
    issuerKeyID: key.packet.getKeyID(),
    created: new Date(0),
  });
  await bare.verify(key.packet, enums.signature.binary, hashed, new Date(0), true, ANY_HASH);
  return true;
}

/** Whether `key` made this signature over these bytes. Says nothing of the signature's type, time or subpackets. */
export async function verifies(signature: Signature, key: PublicKey, data: readonly Bytes[]): Promise<boolean> {
  const { packet, version, trailer } = signature;
  const fits = packet.publicKeyAlgorithm === key.packet.algorithm && Math.max(version, 4) === key.packet.version;
  if (!fits || key.family === 'other') return false;
  const signed = concatBytes([...(packet.salt ? [packet.salt] : []), ...data, trailer], allocate);
  const digest = (): Promise<Bytes> => digestOf(signature, signed);
  const verify = await webCryptoVerify(key, signature.hash.name);
  try {
    return await (verify ? verify(packet.params, signed, digest) : libraryVerifies(signature, key, await digest()));
  } catch {
    return false;
  }
}
