import { enums } from 'openpgp';
import { allocate } from '../../base/allocate.ts';
import { type Bytes, decodeBinary, encodeBinary, toBase64 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import type { Check, InvalidSignature, UnverifiableSignature } from '../check.ts';
import type { Checker } from '../format.ts';
import type { KeyItem } from '../key-item.ts';
import { findArmor } from './armor.ts';
import { type Certificate, keysOf, packetsOfItem, readCertificates } from './certificate.ts';
import { verifies } from './maths.ts';
import { splitPackets, TAG, withoutFiller } from './packets.ts';
import type { PublicKey, UnsupportedKey } from './public-key.ts';
import { owns, primaryFacts } from './self-signatures.ts';
import { objectionTo, readSignature, type Signature, UnsupportedSignature } from './signature.ts';
import { keyIdOf, type OpenPgpSigner } from './signer.ts';

interface Holder {
  item: KeyItem;
  certificate: Certificate;
}

/** A key, and every certificate that shows it, in the order in which they were given. */
interface Candidate {
  key: PublicKey;
  holders: Holder[];
  signers: Map<string, Promise<OpenPgpSigner>>;
}

function invalid(reason: InvalidSignature['reason'], key: string | null, detail: string): Check {
  return { status: 'invalid', reason, format: 'openpgp', key, detail };
}

function unverifiable(
  reason: UnverifiableSignature['reason'],
  key: string | null,
  detail: string,
): UnverifiableSignature {
  return { status: 'unverifiable', reason, format: 'openpgp', key, detail };
}

function readArmoredSignature(armored: Bytes): Signature {
  // A header may quote an armor line.
  const text = decodeBinary(armored).replace(/\n\w[\w-]*: [^\n]*/g, '');
  const content = findArmor(text, allocate)[0]?.content ?? 'is missing';
  if (typeof content === 'string') throw new Error(`Its armor ${content}.`);
  const { packets: all, whole } = splitPackets(content);
  const packets = withoutFiller(all);
  if (!whole) throw new Error('Its packets are damaged or cut short.');
  if (packets.length !== 1 || packets[0]!.tag !== TAG.signature) throw new Error('It is not exactly one signature.');
  return readSignature(packets[0]!.body);
}

/** GnuPG drops every carriage return at the end of a line. The look-behind keeps a long run of them cheap. */
function withCrlf(payload: Bytes): Bytes {
  const trimmed = decodeBinary(payload).replace(/(?<!\r)\r+(?=\n|$)/g, '');
  return encodeBinary(trimmed.replaceAll('\n', '\r\n'));
}

function weaknessOf({ hash }: Signature, key: PublicKey): string | null {
  const weakKey = key.family === 'dsa' || (key.family === 'rsa' && key.bits < 2048);
  return [...(hash.weak ? [hash.name] : []), ...(weakKey ? [key.algorithm] : [])].join(' and ') || null;
}

/**
 * Credits the first certificate that owns the key: the auditor's come before a repository's. One that merely shows the
 * key gets no credit, and a key that none owns stands for itself.
 */
async function describeSigner(
  { key, holders }: Candidate,
  hash: string,
  lifetime: number | null,
): Promise<OpenPgpSigner> {
  const owning = await Promise.all(holders.map(({ certificate }) => owns(certificate, key.fingerprint)));
  const owners = holders.filter((_, at) => owning[at]);
  const primaries = new Map(owners.map(({ certificate: { primary } }) => [primary.fingerprint, primary]));
  const needsKey = (owners[0] ?? holders[0]!).item.id;
  return {
    format: 'openpgp',
    id: ['openpgp', key.fingerprint, needsKey, hash, lifetime, ...primaries.keys()].join(':'),
    fingerprint: (owners[0]?.certificate.primary ?? key).fingerprint,
    family: key.family,
    algorithm: key.algorithm,
    claims: owners[0] ? (await primaryFacts(owners[0].certificate)).identities : [],
    needsKey,
    signingKey: key.fingerprint,
    keyPacket: toBase64(key.body),
    ownerPackets: [...primaries.values()].map(({ body }) => toBase64(body)),
    hash,
    lifetime,
  };
}

function signerOf(candidate: Candidate, { hash, packet }: Signature): Promise<OpenPgpSigner> {
  const lifetime = packet.signatureExpirationTime || null;
  const variant = `${hash.name} ${lifetime}`;
  if (!candidate.signers.has(variant)) candidate.signers.set(variant, describeSigner(candidate, hash.name, lifetime));
  return candidate.signers.get(variant)!;
}

/** Both by fingerprint, and by key id, which several keys can share. */
interface KeyIndex {
  candidates: Map<string, Candidate[]>;
  unsupported: Map<string, UnsupportedKey>;
}

async function indexKeys(items: readonly KeyItem[]): Promise<KeyIndex> {
  const index = new Map<string, Candidate[]>();
  const unsupported = new Map<string, UnsupportedKey>();
  for (const item of items.filter(({ kind }) => kind === 'openpgp-key')) {
    for (const certificate of await readCertificates([packetsOfItem(item)])) {
      for (const key of certificate.unsupported)
        unsupported.set(key.fingerprint, key).set(keyIdOf(key.fingerprint), key);
      for (const key of keysOf(certificate)) {
        if (!index.has(key.fingerprint)) {
          const candidate = { key, holders: [], signers: new Map() };
          for (const name of [key.fingerprint, key.keyId]) index.set(name, [...(index.get(name) ?? []), candidate]);
        }
        index.get(key.fingerprint)![0]!.holders.push({ item, certificate });
      }
    }
  }
  return { candidates: index, unsupported };
}

async function checkWith(candidates: readonly Candidate[], signature: Signature, payload: Bytes): Promise<Check> {
  const data = [signature.type === enums.signature.text ? withCrlf(payload) : payload];
  for (const candidate of candidates) {
    if (!(await verifies(signature, candidate.key, data))) continue;
    const signer = await signerOf(candidate, signature);
    const objection = objectionTo(signature);
    if (objection) return unverifiable('unsupported', signer.fingerprint, objection);
    const weakness = weaknessOf(signature, candidate.key);
    return { status: 'good', format: 'openpgp', signer, signedAt: signature.created, weakness, fido: null };
  }
  const { fingerprint } = await signerOf(candidates[0]!, signature);
  return invalid('bad-signature', fingerprint, 'The signature does not match the signed content.');
}

export async function createChecker(keys: readonly KeyItem[]): Promise<Checker> {
  const index = await indexKeys(keys);
  return {
    async check(armored, payload) {
      let signature: Signature;
      try {
        signature = readArmoredSignature(armored);
      } catch (error) {
        if (!(error instanceof UnsupportedSignature)) {
          return invalid('malformed', null, `The OpenPGP signature cannot be read. ${messageOf(error)}`);
        }
        const keyId = error.issuer && keyIdOf(error.issuer);
        return unverifiable('unsupported', keyId, `It uses OpenPGP ${error.message}, which is not supported.`);
      }
      const { issuer, type } = signature;
      const keyId = issuer && keyIdOf(issuer);
      if (type !== enums.signature.binary && type !== enums.signature.text) {
        return invalid('bad-signature', keyId, `It is an OpenPGP signature of type ${type}, not one on a document.`);
      }
      if (issuer === null) return unverifiable('no-key', null, 'The signature does not say which key made it.');
      const candidates = index.candidates.get(issuer);
      if (candidates) return checkWith(candidates, signature, payload);
      const unsupported = index.unsupported.get(issuer);
      if (unsupported) return unverifiable('unsupported', keyId, unsupported.message);
      return { issuer, ...unverifiable('no-key', keyId, `The OpenPGP key ${issuer} is not among the known keys.`) };
    },
  };
}
