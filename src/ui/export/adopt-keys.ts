import type { StoredKey } from '../../engine/engine.ts';
import type { AuditorKey, KeyRole } from '../../trust/keys/auditor-key.ts';

const PRECEDENCE: KeyRole[] = ['known', 'trusted', 'revoked'];

/** The store holds one entry for each key and repository. Merging them never undoes a revocation or a forge's mark. */
export function keysToStore(
  keys: readonly AuditorKey[],
  stored: readonly StoredKey[],
  repository: string,
): StoredKey[] {
  const held = new Map(stored.filter((key) => key.repository === repository).map((key) => [key.item.id, key]));
  const merged = new Map<string, StoredKey>();
  for (const key of keys) {
    const earlier = merged.get(key.item.id) ?? held.get(key.item.id) ?? key;
    const role = PRECEDENCE.indexOf(key.role) > PRECEDENCE.indexOf(earlier.role) ? key.role : earlier.role;
    merged.set(key.item.id, { ...earlier, role, forge: earlier.forge ?? key.forge, repository });
  }
  return [...merged.values()];
}
