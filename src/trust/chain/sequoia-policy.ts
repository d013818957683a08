import { parse } from 'smol-toml';
import { type Bytes, decodeBinary, encodeUtf8 } from '../../base/bytes.ts';
import type { KeyItem, KeyReading } from '../../signatures/key-item.ts';
import { groupPackets, packetsOfItem } from '../../signatures/openpgp/certificate.ts';
import { CertificateSet } from '../../signatures/openpgp/certificate-set.ts';
import type { BoundKey } from '../../signatures/openpgp/validity.ts';
import { readRepositoryKeys } from './openpgp-schemes.ts';

export const CAPABILITIES = ['sign_commit', 'sign_tag', 'sign_archive', 'add_user', 'retire_user', 'audit'] as const;
export type Capability = (typeof CAPABILITIES)[number];

export interface EntityKeys extends KeyReading {
  /** The primary keys' fingerprints. */
  certificates: ReadonlySet<string>;
  /** By signing key. */
  boundKeys: ReadonlyMap<string, readonly BoundKey[]>;
  /** The signature packets on each key and user ID, to notice when one is taken away. */
  statements: ReadonlyMap<string, ReadonlySet<string>>;
}

export interface Entity {
  capabilities: ReadonlySet<Capability>;
  keys: EntityKeys;
}

export interface Policy {
  goodlist: ReadonlySet<string>;
  entities: ReadonlyMap<string, Entity>;
}

/** What an absent file stands for. */
export const VOID_POLICY: Policy = { goodlist: new Set(), entities: new Map() };

/** Most versions of a policy share most of their keyrings, so each is read once, by its text. */
export type KeyringCache = Map<string, Promise<EntityKeys>>;

/** An item holds one certificate or one revocation. Its fingerprint keeps a signature from counting under another key. */
function statementsIn(items: readonly KeyItem[]): EntityKeys['statements'] {
  const statements = new Map<string, Set<string>>();
  for (const item of items) {
    const { groups, loose } = groupPackets(packetsOfItem(item));
    for (const { tag, body, signatures } of [
      ...groups.flat(),
      { tag: 0, body: new Uint8Array(0), signatures: loose },
    ]) {
      const subject = `${item.fingerprint} ${tag} ${decodeBinary(body)}`;
      const known = statements.get(subject) ?? new Set();
      for (const signature of signatures) known.add(decodeBinary(signature));
      statements.set(subject, known);
    }
  }
  return statements;
}

async function readKeyring(text: string): Promise<EntityKeys> {
  const reading = await readRepositoryKeys(encodeUtf8(text));
  const keys = await CertificateSet.of(reading.items);
  return {
    ...reading,
    certificates: new Set(keys.certificates.map(({ primary }) => primary.fingerprint)),
    boundKeys: await keys.allBoundKeys(),
    statements: statementsIn(reading.items),
  };
}

function tableOf(value: unknown, what: string): Map<string, unknown> {
  const isTable = typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
  if (!isTable) throw new Error(`${what} is not a table.`);
  return new Map(Object.entries(value));
}

async function readEntity(name: string, value: unknown, cache: KeyringCache): Promise<Entity> {
  const fields = tableOf(value, `The entry for "${name}"`);
  const odd = CAPABILITIES.find((capability) => typeof (fields.get(capability) ?? false) !== 'boolean');
  if (odd) throw new Error(`${odd} of "${name}" is neither true nor false.`);
  const keyring = fields.get('keyring') ?? '';
  if (typeof keyring !== 'string') throw new Error(`The keyring of "${name}" is not a string.`);
  if (!cache.has(keyring)) cache.set(keyring, readKeyring(keyring));
  const capabilities = new Set(CAPABILITIES.filter((capability) => fields.get(capability) === true));
  return { capabilities, keys: await cache.get(keyring)! };
}

/** Reads `openpgp-policy.toml`. Throws, with the cause, if it is no policy of version 0. Unknown fields are ignored. */
export async function readPolicy(bytes: Bytes, cache: KeyringCache): Promise<Policy> {
  const fields = tableOf(parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)), 'The file');
  if ((fields.get('version') ?? 0) !== 0) throw new Error('Its version is not 0, the only one that is defined.');
  const goodlist = fields.get('commit_goodlist') ?? [];
  if (!Array.isArray(goodlist) || !goodlist.every((entry) => typeof entry === 'string')) {
    throw new Error('commit_goodlist is not a list of strings.');
  }
  const entities = new Map<string, Entity>();
  for (const [name, value] of tableOf(fields.get('authorization') ?? {}, 'authorization')) {
    entities.set(name, await readEntity(name, value, cache));
  }
  return { goodlist: new Set(goodlist), entities };
}

function lacksAny<T>(set: ReadonlySet<T> | undefined, of: ReadonlySet<T>): boolean {
  return set !== of && [...of].some((member) => !set?.has(member));
}

/** What a signer needs to turn one policy into another. Bringing a certificate up to date needs nothing more. */
export function capabilitiesToChange(before: Policy, after: Policy): Capability[] {
  const needed = new Set<Capability>(['sign_commit']);
  if (lacksAny(before.goodlist, after.goodlist) || lacksAny(after.goodlist, before.goodlist)) needed.add('audit');
  for (const [name, { capabilities, keys }] of after.entities) {
    const old = before.entities.get(name);
    const granted = [...capabilities].filter((capability) => !old?.capabilities.has(capability));
    if (!old || granted.length > 0 || lacksAny(old.keys.certificates, keys.certificates)) needed.add('add_user');
    // Nobody can give what they do not have.
    for (const capability of granted) needed.add(capability);
  }
  for (const [name, { capabilities, keys }] of before.entities) {
    const kept = after.entities.get(name);
    const shrinks =
      !kept ||
      lacksAny(kept.capabilities, capabilities) ||
      lacksAny(kept.keys.certificates, keys.certificates) ||
      [...keys.statements].some(([subject, signatures]) => lacksAny(kept.keys.statements.get(subject), signatures));
    if (shrinks) needed.add('retire_user');
  }
  return CAPABILITIES.filter((capability) => needed.has(capability));
}
