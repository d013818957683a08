import type { BitString } from 'asn1js';
import type { AlgorithmIdentifier } from 'pkijs';
import type { Bytes } from '../../base/bytes.ts';
import { schemeOf } from './algorithms.ts';
import { bitsOf, decode, Unsupported } from './asn1.ts';
import { type DistinguishedName, readName } from './names.ts';
import type { PublicKey } from './public-key.ts';

/** What a certificate and a CRL share: an issuer's signature. */
export interface Issued {
  issuer: DistinguishedName;
  algorithm: AlgorithmIdentifier;
  /** Whether this key signed it, or why that cannot be told. Worked out once for each key. */
  signedBy(key: PublicKey): Promise<boolean | Unsupported>;
}

interface Parsed {
  issuer: { valueBeforeDecode: ArrayBuffer };
  tbsView: Uint8Array;
  signature: AlgorithmIdentifier;
  signatureValue: BitString;
}

export function readIssued(parsed: Parsed): Issued {
  // The algorithm is named twice. Only this copy is under the signature.
  const algorithm = parsed.signature;
  const [signed, signature] = [parsed.tbsView as Bytes, bitsOf(parsed.signatureValue)];
  const answers = new WeakMap<PublicKey, Promise<boolean | Unsupported>>();
  async function verify(key: PublicKey): Promise<boolean | Unsupported> {
    try {
      return await key.verify(schemeOf(algorithm), signature, signed);
    } catch (error) {
      return error instanceof Unsupported ? error : false;
    }
  }
  return {
    issuer: readName(decode(new Uint8Array(parsed.issuer.valueBeforeDecode))),
    algorithm,
    signedBy(key) {
      if (!answers.has(key)) answers.set(key, verify(key));
      return answers.get(key)!;
    },
  };
}
