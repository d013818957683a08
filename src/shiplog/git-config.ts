import { parseConfig } from '../git/config.ts';
import type { ConfigPolicy } from './effective-policy.ts';

/** As `git config --bool` reads it; null where git would refuse the value. */
function readBoolean(value: string | undefined): boolean | null {
  if (value === undefined) return null;
  if (/^(false|no|off|0+|)$/i.test(value)) return false;
  return /^(true|yes|on|-?\d+)$/i.test(value) ? true : null;
}

/** Null if the config says nothing of shiplog's policy. */
export function readConfigPolicy(text: string | null): ConfigPolicy | null {
  const config = parseConfig(text ?? '');
  const policy = {
    authors: config.get('shiplog.policy.allowedauthors')?.split(/\s+/).filter(Boolean) ?? null,
    requireSigned: readBoolean(config.get('shiplog.policy.requiresigned')),
    signersFile: config.get('shiplog.policy.allowedsignersfile') ?? null,
  };
  return Object.values(policy).some((value) => value !== null) ? policy : null;
}
