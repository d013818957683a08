import type { AuditorKey } from './auditor-key.ts';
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
