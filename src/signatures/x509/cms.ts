import { type Bytes, concatBytes, toHex } from '../../base/bytes.ts';
import { type Algorithm, readAlgorithm } from './algorithms.ts';
import {
  type Element,
  illFormed,
  octetsOf,
  oidOf,
  onlyElement,
  partsOf,
  serialOf,
  TAG,
  tagged,
  take,
  timeOf,
} from './asn1.ts';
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
  digestAlgorithm: Algorithm;
  signatureAlgorithm: Algorithm;
  attributes: SignedAttributes | null;
  value: Bytes;
  /** Anyone can add to these, so nothing in them may spoil the signature. */
  unsignedAttributes: Element | undefined;
}

const DATA = '1.2.840.113549.1.7.1';
const SIGNED_DATA = '1.2.840.113549.1.7.2';
const CONTENT_TYPE = '1.2.840.113549.1.9.3';
const MESSAGE_DIGEST = '1.2.840.113549.1.9.4';
const SIGNING_TIME = '1.2.840.113549.1.9.5';
const LOG_ENTRY = '1.3.6.1.4.1.57264.3.1';
const KEY_ID_TAG = 0x80;

export function readSignedData(der: Bytes): SignedData {
  const [type, wrapper] = partsOf(onlyElement(der));
  if (oidOf(type) !== SIGNED_DATA) throw new Error('it is not CMS signed data');
  const [, , content, ...rest] = partsOf(partsOf(wrapper, TAG.first)[0]);
  function optionalList(tag: number): Bytes[] {
    const list = take(rest, tag);
    return (list ? partsOf(list, tag) : []).filter((item) => item.tag === TAG.sequence).map((item) => item.whole);
  }
  const [certificates, crls] = [optionalList(TAG.first), optionalList(TAG.second)];
  if (rest.length > 1) throw illFormed();
  return { content, certificates, crls, signers: partsOf(rest[0], TAG.set) };
}

function valuesOf(attributes: Element[][], oid: string): Element[] {
  return attributes.filter(([type]) => oidOf(type) === oid).flatMap(([, set]) => partsOf(set, TAG.set));
}

/** The Rekor entry that gitsign embeds in its offline mode, if there is one. */
export function logEntryIn({ unsignedAttributes }: CmsSignature): Bytes | 'damaged' | null {
  try {
    const attributes = unsignedAttributes ? partsOf(unsignedAttributes, TAG.second) : [];
    const [entry, another] = valuesOf(
      attributes.map((attribute) => partsOf(attribute)),
      LOG_ENTRY,
    );
    return another ? 'damaged' : entry ? octetsOf(entry) : null;
  } catch {
    return 'damaged';
  }
}

function readAttributes(field: Element): SignedAttributes {
  const attributes = partsOf(field, TAG.first).map((attribute) => partsOf(attribute));
  function only(oid: string): Element | undefined {
    const values = valuesOf(attributes, oid);
    if (values.length > 1) throw new Error('a signed attribute appears twice');
    return values[0];
  }
  const [contentType, digest, time] = [only(CONTENT_TYPE), only(MESSAGE_DIGEST), only(SIGNING_TIME)];
  if (!contentType || !digest) throw new Error('its signed attributes lack the content type or the message digest');
  if (oidOf(contentType) !== DATA) throw new Error('it was made for another type of content');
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
  return { issuer: readName(issuer).key, serial: serialOf(serial) };
}

/** Throws unless it is plain data with exactly one signer. */
export function readCmsSignature(der: Bytes): CmsSignature {
  const { content, certificates, signers } = readSignedData(der);
  if (signers.length !== 1) throw new Error(`it has ${signers.length} signers, and must have exactly one`);
  const [contentType, enclosed] = partsOf(content);
  if (oidOf(contentType) !== DATA) throw new Error('it was made for another type of content');
  const [, id, digestAlgorithm, ...rest] = partsOf(signers[0]);
  const attributes = take(rest, TAG.first);
  const [signatureAlgorithm, value, unsignedAttributes] = rest;
  return {
    signerId: readSignerId(id),
    certificates,
    enclosedContent: enclosed ? octetsOf(onlyElement(enclosed.content)) : null,
    digestAlgorithm: readAlgorithm(digestAlgorithm),
    signatureAlgorithm: readAlgorithm(signatureAlgorithm),
    attributes: attributes ? readAttributes(attributes) : null,
    value: octetsOf(value),
    unsignedAttributes,
  };
}
