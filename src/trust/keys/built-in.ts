import { SigtrailError } from '../../base/errors.ts';
import { visible } from '../../base/wording.ts';
import type { AuditorKey, Origin } from './auditor-key.ts';
import { GITHUB_KEYS } from './github-keys.ts';

/** Keys that ship with sigtrail. They let a forge's signatures be checked, and grant nothing. */
export function builtInKeys(): AuditorKey[] {
  return GITHUB_KEYS.map((item) => ({
    item,
    role: 'known',
    origin: 'built-in',
    label: 'GitHub web-flow',
    forge: { name: 'GitHub', email: 'noreply@github.com' },
  }));
}

/** The built-in keys of the forge with this name, as trusted on the word of `origin`. */
export function trustedForgeKeys(name: string, origin: Origin): AuditorKey[] {
  const keys = builtInKeys().filter(({ forge }) => forge?.name.toLowerCase() === name.trim().toLowerCase());
  if (keys.length > 0) return keys.map((key) => ({ ...key, role: 'trusted', origin }));
  const hint = 'Only "github" is. For another forge, give its key as a file, both to trust and as a forge\'s key.';
  throw new SigtrailError('bad-argument', `No keys are built in for the forge "${visible(name)}".`, hint);
}
