import { enums } from 'openpgp';
import { type Bytes, decodeUtf8, toHex } from '../../base/bytes.ts';
import { type Refusal, refusal } from '../format.ts';
import type { Certificate, Component, Subkey } from './certificate.ts';
import { verifies } from './maths.ts';
import { writeNumber } from './packets.ts';
import { type PublicKey, signedFormOf } from './public-key.ts';
import { mayBeBy, objectionTo, readSignatures, type Signature, signatureOf } from './signature.ts';

const TYPE = enums.signature;
const USER_ID_TYPES = [TYPE.certGeneric, TYPE.certPersona, TYPE.certCasual, TYPE.certPositive, TYPE.certRevocation];

const NO_SELF_SIGNATURE = refusal('not-for-signing', 'The key has no valid self-signature to say what it is for.');
const NO_USER_ID = refusal(
  'not-for-signing',
  'This copy of the key has no user ID, and so no self-signature to say what it is for or when it expires. ' +
    'keys.openpgp.org serves keys so until the owner confirms an address. Get a whole copy from the owner or their forge.',
);

/** What the newest self-signature says of a key. It speaks for the past too, so an extension leaves no gap. */
export interface Terms {
  expires: number | null;
  maySign: boolean;
  /** Whether every signature that binds the key uses a weak hash. */
  weak: boolean;
}

export interface PrimaryFacts {
  /** Null without a valid self-signature. */
  terms: Terms | null;
  /** The user IDs that the key has signed and not withdrawn, the primary one first. */
  identities: string[];
  /** The fingerprints of other keys that may revoke this one. */
  revokers: string[];
}

export interface SubkeyFacts {
  /** Null without a valid binding. */
  terms: Terms | null;
  /** Whether the subkey signed its primary key in return. Without that, anyone could claim it. */
  consents: boolean;
}

async function validAmong(
  signatures: readonly Signature[],
  types: readonly enums.signature[],
  signer: PublicKey,
  covered: (version: number) => Bytes[],
): Promise<Signature[]> {
  const fitting = signatures.filter((one) => types.includes(one.type) && mayBeBy(one, signer) && !objectionTo(one));
  const valid = await Promise.all(fitting.map((one) => verifies(one, signer, covered(one.version))));
  return fitting.filter((_, at) => valid[at]);
}

function isCertification({ type }: Signature): boolean {
  return type !== TYPE.certRevocation;
}

/** Several if they were made in the same second. */
function newest(signatures: readonly Signature[]): Signature[] {
  const time = signatures.reduce((latest, { created }) => Math.max(latest, created), 0);
  return signatures.filter(({ created }) => created === time);
}

function lapseOf({ packet, created }: Signature): number {
  return packet.signatureExpirationTime ? created + packet.signatureExpirationTime : Infinity;
}

/** A signature on a user ID that lapses ends that name, not the key. */
function endOf(signature: Signature, key: PublicKey): number {
  const { packet, type } = signature;
  const keyEnd = packet.keyExpirationTime ? key.created + packet.keyExpirationTime : Infinity;
  return USER_ID_TYPES.includes(type) ? keyEnd : Math.min(keyEnd, lapseOf(signature));
}

/** Of equally new signatures the strictest counts, so that the order of copies does not matter. */
function termsOf(key: PublicKey, signatures: readonly Signature[]): Terms | null {
  if (signatures.length === 0) return null;
  // A version 4 signature on the key alone, such as one that names a revoker, need not repeat the expiry.
  const isSilent = (one: Signature): boolean =>
    one.type === TYPE.key && one.version < 6 && one.packet.keyExpirationTime === null;
  const onExpiry = newest(signatures.filter((one) => !isSilent(one)));
  const expires = onExpiry.reduce((earliest, one) => Math.min(earliest, endOf(one, key)), Infinity);
  // Keys from before key flags may do whatever their algorithm can.
  const onUse = newest(signatures.filter(({ packet }) => packet.keyFlags !== null));
  const maySign = onUse.every(({ packet }) => (packet.keyFlags![0] ?? 0) & enums.keyFlags.signData);
  return {
    expires: expires === Infinity ? null : expires,
    maySign: maySign && key.family !== 'other',
    weak: signatures.every(({ hash }) => hash.weak),
  };
}

function signaturesOnUserId(primary: PublicKey, { body, signatures }: Component): Promise<Signature[]> {
  const header = Uint8Array.of(0xb4, ...writeNumber(body.length, 4));
  return validAmong(readSignatures(signatures), USER_ID_TYPES, primary, (version) =>
    version === 3 ? [signedFormOf(primary, version), body] : [signedFormOf(primary, version), header, body],
  );
}

/** A user ID that is revoked or has lapsed says nothing of the key, unless no other is left to. */
function primaryTerms(primary: PublicKey, direct: Signature[], onUserIds: readonly Signature[][]): Terms | null {
  const unrevoked = onUserIds.filter((signatures) => newest(signatures).every(isCertification));
  const now = Date.now() / 1000;
  const inDate = unrevoked.filter((signatures) => newest(signatures).every((one) => lapseOf(one) > now));
  const termsBy = (userIds: readonly Signature[][], alone: Signature[] = []): Terms | null =>
    termsOf(primary, alone.concat(userIds.flat().filter(isCertification)));
  // Falling back on lapsed names keeps the passing of time from lifting a key's expiry.
  const terms = termsBy(inDate.some((signatures) => signatures.length > 0) ? inDate : unrevoked, direct);
  const withdrawn = terms ? null : termsBy(onUserIds);
  return terms ?? (withdrawn && { ...withdrawn, expires: null });
}

async function examinePrimary({ primary, signatures, userIds }: Certificate): Promise<PrimaryFacts> {
  const covered = (version: number): Bytes[] => [signedFormOf(primary, version)];
  const direct = await validAmong(readSignatures(signatures), [TYPE.key], primary, covered);
  const onUserIds = await Promise.all(userIds.map((userId) => signaturesOnUserId(primary, userId)));

  const names = userIds
    .map(({ body }, at) => ({ name: decodeUtf8(body), current: newest(onUserIds[at]!) }))
    .filter(({ current }) => current.length > 0 && current.every(isCertification))
    .map(({ name, current }) => ({ name, rank: current.some(({ packet }) => packet.isPrimaryUserID) ? 0 : 1 }));
  const aboutKey = primary.packet.version === 6 ? [] : onUserIds;
  const certifications = aboutKey.flat().filter(isCertification);
  return {
    terms: primaryTerms(primary, direct, aboutKey),
    identities: names.sort((a, b) => a.rank - b.rank).map(({ name }) => name),
    revokers: direct
      .concat(certifications)
      .flatMap(({ packet }) => (packet.revocationKeyFingerprint ? [toHex(packet.revocationKeyFingerprint)] : []))
      .map((fingerprint) => fingerprint.toUpperCase()),
  };
}

function backSignatureIn({ packet }: Signature): Signature[] {
  try {
    return packet.embeddedSignature ? [signatureOf(packet.embeddedSignature)] : [];
  } catch {
    return [];
  }
}

async function examineSubkey(primary: PublicKey, { key, signatures }: Subkey): Promise<SubkeyFacts> {
  const covered = (version: number): Bytes[] => [signedFormOf(primary, version), signedFormOf(key, version)];
  const bindings = await validAmong(readSignatures(signatures), [TYPE.subkeyBinding], primary, covered);
  const backSignatures = await validAmong(bindings.flatMap(backSignatureIn), [TYPE.keyBinding], key, covered);
  return { terms: termsOf(key, bindings), consents: backSignatures.length > 0 };
}

const primaries = new WeakMap<Certificate, Promise<PrimaryFacts>>();
const subkeys = new WeakMap<Subkey, Promise<SubkeyFacts>>();

/** Worked out when first asked for, and once. */
export function primaryFacts(certificate: Certificate): Promise<PrimaryFacts> {
  if (!primaries.has(certificate)) primaries.set(certificate, examinePrimary(certificate));
  return primaries.get(certificate)!;
}

export function subkeyFacts(certificate: Certificate, subkey: Subkey): Promise<SubkeyFacts> {
  if (!subkeys.has(subkey)) subkeys.set(subkey, examineSubkey(certificate.primary, subkey));
  return subkeys.get(subkey)!;
}

/** For a certificate whose `terms` are null. */
export function whyUnsigned({ userIds }: Certificate): Refusal {
  return userIds.length === 0 ? NO_USER_ID : NO_SELF_SIGNATURE;
}

/** Whether a key is the certificate's primary key, or a subkey that the two have bound in both directions. */
export async function owns(certificate: Certificate, fingerprint: string): Promise<boolean> {
  const subkey = certificate.subkeys.get(fingerprint);
  return subkey ? (await subkeyFacts(certificate, subkey)).consents : certificate.primary.fingerprint === fingerprint;
}
