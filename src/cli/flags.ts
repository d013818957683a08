import { parseArgs } from 'node:util';
import { messageOf, SigtrailError } from '../base/errors.ts';

const text = { type: 'string' } as const;
const list = { type: 'string', multiple: true } as const;
const toggle = { type: 'boolean' } as const;

const AUDIT_FLAGS = {
  ref: list,
  range: text,
  update: text,
  trust: list,
  known: list,
  revoked: list,
  'forge-key': list,
  root: text,
  'signers-path': text,
  'no-chain': toggle,
  require: text,
  'min-signers': text,
  'accept-clean-merges': toggle,
  rules: text,
  people: text,
  'forge-signing': text,
  'shiplog-root': text,
  'shiplog-author': list,
  'shiplog-signers': text,
  'shiplog-require-signed': text,
  'shiplog-policy-ref': text,
  'shiplog-git-config': toggle,
  profile: text,
  'use-claims': toggle,
  since: text,
  'accept-changes': toggle,
} as const;

const COMMAND_FLAGS = {
  verify: { ...AUDIT_FLAGS, json: toggle, format: text },
  export: { ...AUDIT_FLAGS, evidence: text, site: text, 'save-profile': text, 'with-logs': toggle },
  serve: { port: text },
} as const;

export type CommandName = keyof typeof COMMAND_FLAGS;
type ValueOf<Flag> = Flag extends { multiple: true } ? string[] : Flag extends { type: 'string' } ? string : boolean;
type ValuesOf<Options> = { [Name in keyof Options]?: ValueOf<Options[Name]> };
export type AuditFlags = ValuesOf<typeof AUDIT_FLAGS>;
export type FlagsOf<Name extends CommandName> = ValuesOf<(typeof COMMAND_FLAGS)[Name]>;

export function badUsage(message: string): SigtrailError {
  return new SigtrailError('bad-argument', message, 'See sigtrail --help.');
}

export function parseFlags<Name extends CommandName>(
  name: Name,
  args: string[],
): { flags: FlagsOf<Name>; operands: string[] } {
  const options: Record<string, { type: 'string' | 'boolean'; multiple?: boolean }> = COMMAND_FLAGS[name];
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true, tokens: true });
  } catch (error) {
    throw badUsage(messageOf(error).split(/(?<=\.)\s/)[0]!);
  }
  // Keeping the last of two pins or rule files would drop the other without a word.
  const names = parsed.tokens.flatMap((token) => (token.kind === 'option' ? token.name : []));
  const repeated = names.find(
    (flag, at) => options[flag]!.type === 'string' && !options[flag]!.multiple && names.indexOf(flag) < at,
  );
  if (repeated) throw badUsage(`--${repeated} can be given only once.`);
  return { flags: parsed.values as FlagsOf<Name>, operands: parsed.positionals };
}
