import { parseArgs } from 'node:util';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { meantWord } from './did-you-mean.ts';

const text = { type: 'string' } as const;
const list = { type: 'string', multiple: true } as const;
const toggle = { type: 'boolean' } as const;

const AUDIT_FLAGS = {
  ref: list,
  range: text,
  update: text,
  trust: list,
  'trust-key': list,
  'trust-forge': list,
  known: list,
  revoked: list,
  'forge-key': list,
  'certificate-identity': list,
  'certificate-identity-regexp': list,
  'certificate-oidc-issuer': text,
  'certificate-oidc-issuer-regexp': text,
  root: text,
  'signers-path': text,
  'no-chain': toggle,
  require: text,
  'min-signers': text,
  'accept-clean-merges': toggle,
  files: text,
  'files-except': list,
  rules: text,
  people: text,
  'forge-signing': text,
  'shiplog-root': text,
  'shiplog-author': list,
  'shiplog-signers': text,
  'shiplog-require-signed': text,
  'shiplog-policy-ref': text,
  'shiplog-git-config': toggle,
  'github-api': text,
  profile: text,
  'use-claims': toggle,
  since: text,
  'accept-changes': toggle,
} as const;

const COMMAND_FLAGS = {
  verify: { ...AUDIT_FLAGS, json: toggle, format: text, verbose: toggle, date: text },
  export: { ...AUDIT_FLAGS, evidence: text, site: text, 'save-profile': text, 'with-logs': toggle },
  serve: { port: text },
} as const;

export type CommandName = keyof typeof COMMAND_FLAGS;
type ValueOf<Flag> = Flag extends { multiple: true } ? string[] : Flag extends { type: 'string' } ? string : boolean;
type ValuesOf<Options> = { [Name in keyof Options]?: ValueOf<Options[Name]> };
export type AuditFlags = ValuesOf<typeof AUDIT_FLAGS>;
export type FlagsOf<Name extends CommandName> = ValuesOf<(typeof COMMAND_FLAGS)[Name]>;

/** A flag with its value, or an operand, as it was typed. */
export interface Argument {
  flag: string | null;
  words: string[];
}

export function badUsage(message: string): SigtrailError {
  return new SigtrailError('bad-argument', message, 'See sigtrail --help.');
}

function unknownFlag(name: CommandName, args: string[]): SigtrailError | null {
  const options = COMMAND_FLAGS[name];
  const { tokens } = parseArgs({ args, options, strict: false, tokens: true });
  const token = tokens.find((each) => each.kind === 'option' && !Object.hasOwn(options, each.name));
  if (token?.kind !== 'option') return null;
  const typed = args[token.index]!.split('=')[0]!;
  const other = Object.entries(COMMAND_FLAGS).find(([, flags]) => Object.hasOwn(flags, token.name));
  if (other) return badUsage(`${typed} belongs to sigtrail ${other[0]}, not to sigtrail ${name}.`);
  const meant = meantWord(typed.replace(/^-+/, ''), Object.keys(options));
  return badUsage(`There is no flag ${typed}.${meant ? ` Did you mean --${meant}?` : ''}`);
}

export function parseFlags<Name extends CommandName>(
  name: Name,
  args: string[],
): { flags: FlagsOf<Name>; operands: string[]; given: Argument[] } {
  const options: Record<string, { type: 'string' | 'boolean'; multiple?: boolean }> = COMMAND_FLAGS[name];
  let parsed;
  try {
    parsed = parseArgs({ args, options, allowPositionals: true, tokens: true });
  } catch (error) {
    throw unknownFlag(name, args) ?? badUsage(messageOf(error).split(/(?<=\.)\s/)[0]!);
  }
  // Keeping the last of two pins or rule files would drop the other without a word.
  const names = parsed.tokens.flatMap((token) => (token.kind === 'option' ? token.name : []));
  const repeated = names.find(
    (flag, at) => options[flag]!.type === 'string' && !options[flag]!.multiple && names.indexOf(flag) < at,
  );
  if (repeated) throw badUsage(`--${repeated} can be given only once.`);
  const given = parsed.tokens.flatMap((token, at): Argument[] => {
    const words = args.slice(token.index, parsed.tokens[at + 1]?.index);
    if (token.kind === 'positional') return [{ flag: null, words: [token.value.replace(/^-/, './-')] }];
    return token.kind === 'option' ? [{ flag: token.name, words }] : [];
  });
  return { flags: parsed.values as FlagsOf<Name>, operands: parsed.positionals, given };
}
