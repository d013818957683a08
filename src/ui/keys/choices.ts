import type { StoredKey } from '../../engine/engine.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import type { KeyRole } from '../../trust/keys/auditor-key.ts';
import { adopted, onlyRevokes } from './key-store.ts';

/** What the auditor decides about a key, as a form holds it. */
export interface Choices {
  label: string;
  role: KeyRole;
  repository: string | null;
  isForge: boolean;
  forgeName: string;
  forgeEmail: string;
}

export function choicesOf({ label, role, repository, forge }: Omit<StoredKey, 'item' | 'origin'>): Choices {
  return { label, role, repository, isForge: !!forge, forgeName: forge?.name ?? '', forgeEmail: forge?.email ?? '' };
}

export function keyFrom(item: KeyItem, choices: Choices, fallbackLabel = ''): StoredKey {
  const { role, isForge, forgeName, forgeEmail } = choices;
  const forge = isForge && !onlyRevokes(item) ? { name: forgeName.trim(), email: forgeEmail.trim() || null } : null;
  const label = choices.label.trim() || fallbackLabel;
  return adopted({ item, role, origin: 'auditor', label, forge }, choices.repository);
}
