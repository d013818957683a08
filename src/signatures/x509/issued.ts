import { equalBytes } from '../../base/bytes.ts';
import { type Algorithm, readAlgorithm, schemeOf, Unsupported } from './algorithms.ts';
import { type Element, illFormed, partsOf, TAG, tagged } from './asn1.ts';
import { type DistinguishedName, readName } from './names.ts';
import type { PublicKey } from './public-key.ts';

/** What a certificate and a CRL share: an issuer's signature. */
export interface Issued {
  issuer: DistinguishedName;
  algorithm: Algorithm;
  /** Whether this key signed it, or why that cannot be told. Worked out once for each key. */
  signedBy(key: PublicKey): Promise<boolean | Unsupported>;
}

/** Both are the signed part, the algorithm and the signature. In the signed part the issuer follows the algorithm. */
export function readIssued(whole: Element): Issued {
  const [signedPart, outerAlgorithm, value, more] = partsOf(whole);
  const [innerAlgorithm, issuer] = partsOf(signedPart).filter(({ tag }) => tag === TAG.sequence);
  const algorithm = readAlgorithm(innerAlgorithm);
  const bits = tagged(value, TAG.bits).content;
  if (more || bits[0] !== 0 || !equalBytes(innerAlgorithm!.whole, outerAlgorithm!.whole)) throw illFormed();
  // The bytes as they were written, never a re-encoding.
  const [signed, signature] = [signedPart!.whole, bits.subarray(1)];
  const answers = new WeakMap<PublicKey, Promise<boolean | Unsupported>>();
  async function verify(key: PublicKey): Promise<boolean | Unsupported> {
    try {
      return await key.verify(schemeOf(algorithm), signature, signed);
    } catch (error) {
      return error instanceof Unsupported ? error : false;
    }
  }
  return {
    issuer: readName(issuer),
    algorithm,
    signedBy(key) {
      if (!answers.has(key)) answers.set(key, verify(key));
      return answers.get(key)!;
    },
  };
}
