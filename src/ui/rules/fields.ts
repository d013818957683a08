import type { PatternRule, RuleName, SwitchRule } from '../../rules/rules.ts';

interface Wording {
  label: string;
  hint: string;
}

export type Field = Wording &
  (
    | { kind: 'switch'; rule: SwitchRule }
    | { kind: 'pattern'; rule: PatternRule; example: string }
    | { kind: 'size'; rule: 'max_file_size' }
    | { kind: 'choices'; rule: 'allowed_signature_formats' | 'allowed_algorithms'; choices: Record<string, string> }
  );

/** The rules whose answer depends on the list of people. */
export const USES_PEOPLE: RuleName[] = [
  'member_check',
  'commit_committer_check',
  'commit_committer_name_check',
  'signer_must_be_committer',
  'signer_must_be_author',
];

const toggle = (rule: SwitchRule, label: string, hint: string): Field => ({ kind: 'switch', rule, label, hint });

function pattern(rule: PatternRule, label: string, hint: string, example: string): Field {
  return { kind: 'pattern', rule, label, hint, example };
}

export const COMMIT_FIELDS: Field[] = [
  toggle('reject_unsigned_commits', 'Reject unsigned commits', 'An invalid signature counts as none.'),
  toggle('reject_non_dco_commits', 'Require a DCO sign-off', 'Each message needs a Signed-off-by line.'),
  pattern('commit_message_regex', 'Messages must match', '^ and $ match at each line.', 'JIRA-\\d+'),
  pattern('commit_message_negative_regex', 'Messages must not match', '^ and $ match at each line.', '(?i)^wip'),
];

export const FILE_FIELDS: Field[] = [
  toggle('prevent_secrets', 'Reject secret files', 'Goes by names such as id_rsa, *.pem and *.key, not by content.'),
  pattern('file_name_regex', 'Prohibited file names', 'Matched against the whole path of each new file.', '\\.exe$'),
  {
    kind: 'size',
    rule: 'max_file_size',
    label: 'Maximum file size in MiB',
    hint: '0 means any size. Files in Git LFS are exempt.',
  },
];

export const REF_FIELDS: Field[] = [
  pattern(
    'branch_name_regex',
    'Branch names must match',
    'The default branch is always allowed, a name like a commit id never.',
    '^(feature|fix)/',
  ),
  toggle('deny_delete_tag', 'Tags must not be deleted', 'Compared with the previous audit of this repository.'),
];

export const USER_FIELDS: Field[] = [
  pattern('author_email_regex', 'Emails must match', 'Both the author’s and the committer’s.', '@example\\.com$'),
  toggle('member_check', 'Authors and committers must be users', 'Both emails are on the list of people.'),
  toggle(
    'commit_committer_check',
    'Reject unverified users',
    'The committer’s email is on the list, and is the signer’s own if the list has the key.',
  ),
  toggle(
    'commit_committer_name_check',
    'Reject inconsistent user names',
    'Whoever commits their own work uses the name that the list gives them.',
  ),
];

export const SIGNING_FIELDS: Field[] = [
  {
    kind: 'choices',
    rule: 'allowed_signature_formats',
    label: 'Allowed signature formats',
    hint: 'With none ticked, all are allowed.',
    choices: { ssh: 'SSH', openpgp: 'OpenPGP', x509: 'X.509' },
  },
  {
    kind: 'choices',
    rule: 'allowed_algorithms',
    label: 'Allowed algorithms',
    hint: 'With none ticked, all are allowed.',
    choices: {
      ed25519: 'Ed25519',
      'ed25519-sk': 'Ed25519 (FIDO)',
      ed448: 'Ed448',
      ecdsa: 'ECDSA',
      'ecdsa-sk': 'ECDSA (FIDO)',
      rsa: 'RSA',
      dsa: 'DSA',
    },
  },
  toggle('require_fido_touch', 'Require a touch of a FIDO key', 'The signature says that someone was present.'),
  toggle('require_fido_pin', 'Require the PIN of a FIDO key', 'The signature says that the user was verified.'),
  toggle(
    'require_log_entry',
    'Require a transparency-log entry',
    'The signature carries an entry that a trusted Sigstore log signed.',
  ),
  toggle('signer_must_be_committer', 'The signer must be the committer', 'The key goes with the committer’s email.'),
  toggle('signer_must_be_author', 'The signer must also be the author', 'The key goes with both emails.'),
  toggle('forge_signs_only_merges', 'A forge may sign only merges', 'Rejects web edits and squashed merges.'),
];
