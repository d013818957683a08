import type { SignatureFormatName } from '../signatures/check.ts';

export const PATTERN_RULES = [
  'commit_message_regex',
  'commit_message_negative_regex',
  'author_email_regex',
  'branch_name_regex',
  'file_name_regex',
] as const;

export const SWITCH_RULES = [
  'reject_unsigned_commits',
  'reject_non_dco_commits',
  'prevent_secrets',
  'deny_delete_tag',
  'member_check',
  'commit_committer_check',
  'commit_committer_name_check',
  // The rest are sigtrail's own.
  'require_fido_touch',
  'require_fido_pin',
  'require_log_entry',
  'signer_must_be_committer',
  'signer_must_be_author',
  'forge_signs_only_merges',
] as const;

export const SIGNATURE_FORMATS = ['ssh', 'openpgp', 'x509'] as const satisfies SignatureFormatName[];
/** The values of `Signer.family`. */
export const ALGORITHMS = ['ed25519', 'ed25519-sk', 'ed448', 'ecdsa', 'ecdsa-sk', 'rsa', 'dsa'] as const;

export const FORGE_CONDITIONS = [
  'always',
  'never',
  'parentsigned',
  'basesigned',
  'headsigned',
  'commitssigned',
  'twofa',
  'approved',
  'pubkey',
] as const;

export type PatternRule = (typeof PATTERN_RULES)[number];
export type SwitchRule = (typeof SWITCH_RULES)[number];
export type ForgeCondition = (typeof FORGE_CONDITIONS)[number];

/** Someone with an account on the forge. */
export interface Member {
  name: string;
  /** Verified, in lower case. */
  emails: string[];
  /** Fingerprints as in a report's `key`, or 16-digit OpenPGP key ids. */
  keys: string[];
}

/** When a Gitea or Forgejo instance signs the commits that it makes: its `[repository.signing]` section. */
export interface ForgeSigning {
  name: string | null;
  email: string | null;
  initial_commit: ForgeCondition[];
  crud_actions: ForgeCondition[];
  merges: ForgeCondition[];
}

/**
 * Plain data, and also the form of a rules file. GitLab's rules go by their API names.
 * An empty pattern or list, `false` and 0 each mean that the rule is off.
 */
export interface Rules extends Record<PatternRule, string>, Record<SwitchRule, boolean> {
  /** In MiB. */
  max_file_size: number;
  allowed_signature_formats: SignatureFormatName[];
  allowed_algorithms: (typeof ALGORITHMS)[number][];
  forge_signing: ForgeSigning | null;
  /** No rule, but what the user checks are made against. */
  people: Member[] | null;
}

/** A breach has the code `rule:<name>`. */
export type RuleName = Exclude<keyof Rules, 'people'>;

export function emptyRules(): Rules {
  return {
    ...(Object.fromEntries(PATTERN_RULES.map((rule) => [rule, ''])) as Record<PatternRule, string>),
    ...(Object.fromEntries(SWITCH_RULES.map((rule) => [rule, false])) as Record<SwitchRule, boolean>),
    max_file_size: 0,
    allowed_signature_formats: [],
    allowed_algorithms: [],
    forge_signing: null,
    people: null,
  };
}

export function isOn(rules: Rules, rule: RuleName): boolean {
  const value = rules[rule];
  return Array.isArray(value) ? value.length > 0 : Boolean(value);
}

export function rulesThatAreOn(rules: Rules): RuleName[] {
  const names = Object.keys(emptyRules()).filter((name) => name !== 'people') as RuleName[];
  return names.filter((rule) => isOn(rules, rule));
}
