import type { KeyItem } from '../../signatures/key-item.ts';

export type KeyRole = 'trusted' | 'known' | 'revoked';

/** Who put a key or a pin into an audit. Only `auditor` is the user's own word. */
export type Origin = 'auditor' | 'link' | 'evidence' | 'embed' | 'built-in';

/** A server that signs on its users' behalf. */
export interface Forge {
  name: string;
  /** The committer email that it signs with, if known. */
  email: string | null;
}

/** A key as the auditor brings it to an audit. */
export interface AuditorKey {
  item: KeyItem;
  role: KeyRole;
  origin: Origin;
  /** The auditor's own name for it, or the file that it came from. */
  label: string;
  /** Set for a forge's key, whose signatures count only if the role is `trusted`. */
  forge: Forge | null;
}
