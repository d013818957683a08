import type { StoredKey } from '../../engine/engine.ts';
import { type KeyItem, REVOCATION_KINDS } from '../../signatures/key-item.ts';
import type { AuditorKey } from '../../trust/keys/auditor-key.ts';
import type { Workspace } from '../workspace.svelte.ts';

/** Two entries with the same slot replace each other in the store. */
export function slotOf({ item, repository }: StoredKey): string {
  return `${item.id} ${repository ?? ''}`;
}

export function onlyRevokes(item: KeyItem): boolean {
  return REVOCATION_KINDS.includes(item.kind);
}

/** Somebody else's key, or a built-in one, as the auditor's own. */
export function adopted({ item, role, label, forge }: AuditorKey, repository: string | null): StoredKey {
  return { item, role: onlyRevokes(item) ? 'revoked' : role, origin: 'auditor', label, forge, repository };
}

/** Adding a key again never lifts its revocation, and loses neither its label nor its mark as a forge's. */
function merged(key: StoredKey, before: StoredKey | undefined): StoredKey {
  if (!before) return key;
  const role = before.role === 'revoked' ? 'revoked' : key.role;
  return { ...key, role, label: before.label || key.label, forge: key.forge ?? before.forge };
}

async function storedBySlot({ engine }: Workspace): Promise<Map<string, StoredKey>> {
  return new Map((await engine.keys()).map((key) => [slotOf(key), key]));
}

/** Returns how many of the keys stay revoked, although they were added in another role. */
export async function addKeys(workspace: Workspace, keys: StoredKey[]): Promise<number> {
  const stored = await storedBySlot(workspace);
  const saved = keys.map((key) => merged(key, stored.get(slotOf(key))));
  await workspace.engine.saveKeys(saved);
  void workspace.refresh();
  return saved.filter(({ role }, at) => role !== keys[at]!.role).length;
}

/** Saves before it removes, so that a failure between the two loses nothing. */
export async function changeKey(workspace: Workspace, before: StoredKey, after: StoredKey): Promise<void> {
  const moves = slotOf(before) !== slotOf(after);
  const occupant = moves ? (await storedBySlot(workspace)).get(slotOf(after)) : undefined;
  await workspace.engine.saveKeys([merged(after, occupant)]);
  if (moves) await workspace.engine.removeKeys([before]);
  void workspace.refresh();
}

export async function removeKey(workspace: Workspace, key: StoredKey): Promise<void> {
  await workspace.engine.removeKeys([key]);
  void workspace.refresh();
}
