import { parse } from 'smol-toml';
import type { Bytes } from '../../base/bytes.ts';
import type { EntityKeys, KeyCache, PolicyKeys } from './sequoia-keys.ts';

export const CAPABILITIES = ['sign_commit', 'sign_tag', 'sign_archive', 'add_user', 'retire_user', 'audit'] as const;
export type Capability = (typeof CAPABILITIES)[number];

export interface Entity {
  capabilities: ReadonlySet<Capability>;
  keys: EntityKeys;
}

export interface Policy {
  version: number;
  goodlist: ReadonlySet<string>;
  entities: ReadonlyMap<string, Entity>;
  keys: PolicyKeys;
}

/** What an absent file stands for. */
export const VOID_POLICY: Policy = {
  version: 0,
  goodlist: new Set(),
  entities: new Map(),
  keys: { copies: new Map(), bound: new Map() },
};

function tableOf(value: unknown, what: string): Map<string, unknown> {
  const isTable = typeof value === 'object' && value !== null && !Array.isArray(value) && !(value instanceof Date);
  if (!isTable) throw new Error(`${what} is not a table.`);
  return new Map(Object.entries(value));
}

async function readEntity(name: string, value: unknown, cache: KeyCache): Promise<Entity> {
  const fields = tableOf(value, `The entry for "${name}"`);
  const odd = CAPABILITIES.find((capability) => typeof (fields.get(capability) ?? false) !== 'boolean');
  if (odd) throw new Error(`${odd} of "${name}" is neither true nor false.`);
  const keyring = fields.get('keyring');
  if (typeof keyring !== 'string') throw new Error(`The keyring of "${name}" is missing, or not a string.`);
  const capabilities = new Set(CAPABILITIES.filter((capability) => fields.get(capability) === true));
  return { capabilities, keys: await cache.entityKeys(keyring) };
}

/** Reads `openpgp-policy.toml`. Throws, with the cause, if it is no policy. Unknown fields are ignored. */
export async function readPolicy(bytes: Bytes, cache: KeyCache): Promise<Policy> {
  const fields = tableOf(parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes)), 'The file');
  const version = fields.get('version') ?? 0;
  if (typeof version !== 'number' || !Number.isInteger(version) || version < 0)
    throw new Error('Its version is not a whole number.');
  const goodlist = fields.get('commit_goodlist') ?? [];
  if (!Array.isArray(goodlist) || !goodlist.every((entry) => typeof entry === 'string')) {
    throw new Error('commit_goodlist is not a list of strings.');
  }
  const entities = new Map<string, Entity>();
  for (const [name, value] of tableOf(fields.get('authorization') ?? {}, 'authorization')) {
    entities.set(name, await readEntity(name, value, cache));
  }
  const keys = await cache.policyKeys([...entities.values()].map((entity) => entity.keys));
  return { version, goodlist: new Set(goodlist), entities, keys };
}

function lacksAny<T>(set: ReadonlySet<T> | undefined, of: ReadonlySet<T>): boolean {
  return set !== of && [...of].some((member) => !set?.has(member));
}

/** The entries that are added or withdrawn. */
export function goodlistChanges(before: Policy, after: Policy): string[] {
  const isChanged = (entry: string): boolean => before.goodlist.has(entry) !== after.goodlist.has(entry);
  return [...before.goodlist, ...after.goodlist].filter(isChanged);
}

/** What a signer needs to turn one policy into another. Bringing a certificate up to date needs nothing more. */
export function capabilitiesToChange(before: Policy, after: Policy): Capability[] {
  const needed = new Set<Capability>(['sign_commit']);
  if (before.version !== after.version || goodlistChanges(before, after).length > 0) needed.add('audit');
  for (const [name, { capabilities, keys }] of after.entities) {
    const old = before.entities.get(name);
    const granted = [...capabilities].filter((capability) => !old?.capabilities.has(capability));
    if (!old || granted.length > 0 || lacksAny(old.keys.certificates, keys.certificates)) needed.add('add_user');
    // Nobody can give what they do not have.
    for (const capability of granted) needed.add(capability);
  }
  for (const [name, { capabilities, keys }] of before.entities) {
    const kept = after.entities.get(name);
    const taken = [...capabilities].filter((capability) => !kept?.capabilities.has(capability));
    const shrinks =
      !kept ||
      taken.length > 0 ||
      lacksAny(kept.keys.certificates, keys.certificates) ||
      lacksAny(kept.keys.ownSignatures, keys.ownSignatures);
    if (shrinks) needed.add('retire_user');
    // Nor take it.
    for (const capability of taken) needed.add(capability);
  }
  return CAPABILITIES.filter((capability) => needed.has(capability));
}
