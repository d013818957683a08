import type { CommitIndex, Person } from '../git/history.ts';
import type { GoodSignature } from '../signatures/check.ts';
import { forEachCounted, type RulesInput } from './input.ts';
import { type Ledger, type Outcome, quoted } from './ledger.ts';
import { Directory, emailsAmong, foldEmail } from './people/directory.ts';
import { isOn, type RuleName } from './rules.ts';

const UNVERIFIABLE = { unknown: 'The signature could not be checked. If its key is missing, add it.' };
const NAMELESS_KEY = {
  unknown: 'Neither the list of people nor a list of trusted signers says whose email goes with the key.',
};

type SigningRule = (signature: GoodSignature, commit: CommitIndex) => Outcome;

/** The emails that somebody other than the signer vouches for. The list of people has the first word. */
function emailsOfSigner(input: RulesInput, people: Directory, signature: GoodSignature, commit: CommitIndex): string[] {
  const owners = people.withKey(signature.signer);
  if (owners.length > 0) return emailsAmong(owners.flatMap((owner) => owner.emails));
  const { forge, grant } = input.rulings[commit]!;
  const forgeEmails = input.keys.flatMap((key) => (key.forge?.name === forge ? (key.forge.email ?? []) : []));
  return emailsAmong([...forgeEmails, ...(grant?.identities ?? [])]);
}

function signingRules(input: RulesInput): [RuleName, SigningRule][] {
  const { history, rules } = input;
  const people = new Directory(rules.people ?? []);
  const unless = (isKept: boolean, breach: string): Outcome => (isKept ? null : { breach });
  const among = (what: string, value: string, allowed: string[]): Outcome =>
    allowed.includes(value) ? null : { breach: `The ${what} is ${value}, and only ${allowed.join(', ')} may sign.` };
  const signerIs = (roles: Record<string, Person[]>): SigningRule => {
    return (signature, commit) => {
      const emails = emailsOfSigner(input, people, signature, commit);
      if (emails.length === 0) return NAMELESS_KEY;
      const other = Object.entries(roles).find(([, column]) => !emails.includes(foldEmail(column[commit]!.email)));
      if (!other) return null;
      const [role, column] = other;
      return { breach: `The signer is ${quoted(emails[0]!)}, but the ${role} is ${quoted(column[commit]!.email)}.` };
    };
  };
  return [
    ['reject_unsigned_commits', () => null],
    ['allowed_signature_formats', ({ format }) => among('signature’s format', format, rules.allowed_signature_formats)],
    ['allowed_algorithms', ({ signer }) => among('key’s algorithm', signer.family, rules.allowed_algorithms)],
    ['require_fido_touch', ({ fido }) => unless(fido?.touch === true, 'No FIDO token attested a touch.')],
    ['require_fido_pin', ({ fido }) => unless(fido?.pin === true, 'No FIDO token attested a PIN or biometric check.')],
    ['signer_must_be_committer', signerIs({ committer: history.committers })],
    ['signer_must_be_author', signerIs({ committer: history.committers, author: history.authors })],
  ];
}

/** Each of these rules asks for a good signature first: leaving it off must not be a way round them. */
function judge(input: RulesInput, commit: CommitIndex, rule: SigningRule): Outcome {
  const check = input.signatures.commits[commit];
  if (!check) return { breach: 'The commit is not signed.' };
  if (check.status === 'good') return rule(check, commit);
  return check.status === 'invalid' ? { breach: 'The commit’s signature is invalid.' } : UNVERIFIABLE;
}

function forgeSignsOnlyMerges({ history, rulings }: RulesInput, commit: CommitIndex): Outcome {
  if (history.parentsOf(commit).length > 1) return null;
  const { forge, verdict } = rulings[commit]!;
  if (forge !== null) return { breach: `${forge} signed it on someone’s behalf, and it is not a merge.` };
  return verdict === 'unverifiable' ? UNVERIFIABLE : null;
}

export async function checkSigning(input: RulesInput, ledger: Ledger): Promise<void> {
  const { history, rules } = input;
  const checks = signingRules(input).filter(([rule]) => isOn(rules, rule));
  if (checks.length === 0 && !rules.forge_signs_only_merges) return;
  await forEachCounted(input, (commit) => {
    const oid = history.oids[commit]!;
    for (const [rule, check] of checks) ledger.record(rule, oid, judge(input, commit, check));
    if (rules.forge_signs_only_merges)
      ledger.record('forge_signs_only_merges', oid, forgeSignsOnlyMerges(input, commit));
  });
}
