import type { AlgorithmIdentifier } from 'pkijs';
import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
import { readAlgorithm } from './algorithms.ts';
import { decode, octetsOf, serialOf, timeOf } from './asn1.ts';
import { type Element, illFormed, onlyElement, partsOf, TAG, tagged, take } from './elements.ts';
import { readName } from './names.ts';

/** A CMS SignedData (RFC 5652), split into its fields. It is also the form of a PKCS#7 bundle. */
export interface SignedData {
  content: Element | undefined;
  certificates: Bytes[];
  crls: Bytes[];
  signers: Element[];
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

/** Object identifiers under 1.2.840.113549.1, as they are encoded. */
const PKCS = '2a864886f70d01';
const DATA = `${PKCS}0701`;
const SIGNED_DATA = `${PKCS}0702`;
const CONTENT_TYPE = `${PKCS}0903`;
const MESSAGE_DIGEST = `${PKCS}0904`;
const SIGNING_TIME = `${PKCS}0905`;
const KEY_ID_TAG = 0x80;

function isOid(element: Element | undefined, oid: string): boolean {
  return toHex(tagged(element, TAG.oid).content) === oid;
}

/** pkijs's own class would parse every certificate each time, and lose the bytes that a fingerprint is of. */
export function readSignedData(der: Bytes): SignedData {
  const [type, wrapper] = partsOf(onlyElement(der));
  if (!isOid(type, SIGNED_DATA)) throw new Error('it is not CMS signed data');
  const [, , content, ...rest] = partsOf(partsOf(wrapper, TAG.first)[0]);
  function optionalList(tag: number): Bytes[] {
    const list = take(rest, tag);
    return (list ? partsOf(list, tag) : []).filter((item) => item.tag === TAG.sequence).map((item) => item.whole);
  }
  const [certificates, crls] = [optionalList(TAG.first), optionalList(TAG.second)];
  if (rest.length > 1) throw illFormed();
  return { content, certificates, crls, signers: partsOf(rest[0], TAG.set) };
}

function readAttributes(field: Element): SignedAttributes {
  const attributes = partsOf(field, TAG.first).map((attribute) => partsOf(attribute));
  function only(oid: string): Element | undefined {
    const values = attributes.filter(([type]) => isOid(type, oid)).flatMap(([, set]) => partsOf(set, TAG.set));
    if (values.length > 1) throw new Error('a signed attribute appears twice');
    return values[0];
  }
  const [contentType, digest, time] = [only(CONTENT_TYPE), only(MESSAGE_DIGEST), only(SIGNING_TIME)];
  if (!contentType || !digest) throw new Error('its signed attributes lack the content type or the message digest');
  if (!isOid(contentType, DATA)) throw new Error('it was made for another type of content');
  return {
    // They are stored under the tag [0], but signed as a set.
    encoding: concatBytes([Uint8Array.of(TAG.set), field.whole.subarray(1)]),
    messageDigest: tagged(digest, TAG.octets).content,
    signingTime: time ? timeOf(time) : null,
  };
}

function readSignerId(id: Element | undefined): CmsSignature['signerId'] {
  if (id?.tag === KEY_ID_TAG) return { keyId: toHex(id.content) };
  const [issuer, serial] = partsOf(id);
  return { issuer: readName(decode(issuer?.whole)).key, serial: serialOf(serial) };
}

/** Throws unless it is plain data with exactly one signer. */
export function readCmsSignature(der: Bytes): CmsSignature {
  const { content, certificates, signers } = readSignedData(der);
  if (signers.length !== 1) throw new Error(`it has ${signers.length} signers, and must have exactly one`);
  const [contentType, enclosed] = partsOf(content);
  if (!isOid(contentType, DATA)) throw new Error('it was made for another type of content');
  const [, id, digestAlgorithm, ...rest] = partsOf(signers[0]);
  const attributes = take(rest, TAG.first);
  const [signatureAlgorithm, value] = rest;
  return {
    signerId: readSignerId(id),
    certificates,
    enclosedContent: enclosed ? octetsOf(decode(enclosed.content)) : null,
    digestAlgorithm: readAlgorithm(digestAlgorithm),
    signatureAlgorithm: readAlgorithm(signatureAlgorithm),
    attributes: attributes ? readAttributes(attributes) : null,
    value: octetsOf(decode(value?.whole)),
  };
}
