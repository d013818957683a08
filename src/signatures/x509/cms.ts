import { type AsnType, Sequence } from 'asn1js';
import { type AlgorithmIdentifier, EncapsulatedContentInfo, IssuerAndSerialNumber, SignerInfo, Time } from 'pkijs';
import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
import { childrenOf, contentOf, decode, encodingOf, octetsOf, oidOf, secondsOf, serialOf, tagOf } from './asn1.ts';
import { readName } from './names.ts';

/** A CMS SignedData (RFC 5652), split into its fields. It is also the form of a PKCS#7 bundle. */
export interface SignedData {
  content: AsnType | undefined;
  certificates: Bytes[];
  crls: Bytes[];
  signers: AsnType[];
}

export interface SignedAttributes {
  /** The bytes that the signature covers. */
  encoding: Bytes;
  messageDigest: Bytes;
  signingTime: number | null;
}

export interface CmsSignature {
  signerId: { keyId: string } | { issuer: string; serial: string };
  certificates: Bytes[];
  enclosedContent: Bytes | null;
  digestAlgorithm: AlgorithmIdentifier;
  signatureAlgorithm: AlgorithmIdentifier;
  attributes: SignedAttributes | null;
  value: Bytes;
}

const DATA = '1.2.840.113549.1.7.1';
const SIGNED_DATA = '1.2.840.113549.1.7.2';
const CONTENT_TYPE = '1.2.840.113549.1.9.3';
const MESSAGE_DIGEST = '1.2.840.113549.1.9.4';
const SIGNING_TIME = '1.2.840.113549.1.9.5';
export const SET_TAG = 0x31;

/** pkijs's own class would parse every certificate each time, and lose the bytes that a fingerprint is of. */
export function readSignedData(der: Bytes): SignedData {
  const [type, wrapper] = childrenOf(decode(der));
  if (oidOf(type) !== SIGNED_DATA || tagOf(wrapper) !== 0) throw new Error('it is not CMS signed data');
  const [, , content, ...rest] = childrenOf(childrenOf(wrapper)[0]);
  const tagged = (tag: number): Bytes[] =>
    rest
      .filter((field) => tagOf(field) === tag)
      .flatMap(childrenOf)
      .filter((item) => item instanceof Sequence)
      .map(encodingOf);
  const signers = rest.filter((field) => tagOf(field) === null).flatMap(childrenOf);
  return { content, certificates: tagged(0), crls: tagged(1), signers };
}

function readAttributes(field: AsnType): SignedAttributes {
  // They are stored under the tag [0] but signed as a set. Values are read from the very bytes that get checked.
  const encoding = concatBytes([Uint8Array.of(SET_TAG), encodingOf(field).subarray(1)]);
  const attributes = childrenOf(decode(encoding)).map(childrenOf);
  function only(oid: string): AsnType | undefined {
    const values = attributes.filter(([type]) => oidOf(type) === oid).flatMap(([, set]) => childrenOf(set));
    if (values.length > 1) throw new Error('a signed attribute appears twice');
    return values[0];
  }
  const [contentType, digest, time] = [only(CONTENT_TYPE), only(MESSAGE_DIGEST), only(SIGNING_TIME)];
  if (!contentType || !digest) throw new Error('its signed attributes lack the content type or the message digest');
  if (oidOf(contentType) !== DATA) throw new Error('it was made for another type of content');
  if (time?.error) throw new Error('its signing time is unreadable');
  return {
    encoding,
    messageDigest: octetsOf(digest),
    signingTime: time ? secondsOf(new Time({ schema: time })) : null,
  };
}

function readSignerId({ sid }: SignerInfo): CmsSignature['signerId'] {
  if (sid instanceof IssuerAndSerialNumber) {
    const issuer = readName(decode(new Uint8Array(sid.issuer.valueBeforeDecode)));
    return { issuer: issuer.key, serial: serialOf(sid.serialNumber) };
  }
  const node = sid as AsnType;
  return { keyId: toHex(node.idBlock.isConstructed ? concatBytes(childrenOf(node).map(octetsOf)) : contentOf(node)) };
}

/** Throws unless it is plain data with exactly one signer. */
export function readCmsSignature(der: Bytes): CmsSignature {
  const { content, certificates, signers } = readSignedData(der);
  if (signers.length !== 1) throw new Error(`it has ${signers.length} signers, and must have exactly one`);
  const { eContentType, eContent } = new EncapsulatedContentInfo({ schema: content ?? new Sequence() });
  if (eContentType !== DATA) throw new Error('it was made for another type of content');
  const attributesField = childrenOf(signers[0])[3];
  const attributes = attributesField && tagOf(attributesField) === 0 ? readAttributes(attributesField) : null;
  const signer = new SignerInfo({ schema: signers[0] });
  return {
    signerId: readSignerId(signer),
    certificates,
    enclosedContent: eContent ? octetsOf(eContent) : null,
    digestAlgorithm: signer.digestAlgorithm,
    signatureAlgorithm: signer.signatureAlgorithm,
    attributes,
    value: octetsOf(signer.signature),
  };
}
