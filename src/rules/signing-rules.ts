import type { CommitIndex, Person } from '../git/history.ts';
import type { GoodSignature, Signer } from '../signatures/check.ts';
import type { LogOutcome } from '../signatures/format.ts';
import type { Ruling } from '../trust/ruling.ts';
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
function emailsOfSigner(input: RulesInput, people: Directory, signer: Signer, { forge, grant }: Ruling): string[] {
  const owners = people.withKey(signer);
  if (owners.length > 0) return emailsAmong(owners.flatMap((owner) => owner.emails));
  const forgeEmails = input.keys.flatMap((key) => (key.forge?.name === forge ? (key.forge.email ?? []) : []));
  return emailsAmong([...forgeEmails, ...(grant?.identities ?? [])]);
}

/** Works each signer's emails out once, since a signers file can name very many. */
function rememberedEmails(input: RulesInput): (signer: Signer, ruling: Ruling) => Set<string> {
  const people = new Directory(input.rules.people ?? []);
  const known = new Map<Ruling, Map<string, Set<string>>>();
  return (signer, ruling) => {
    if (!known.has(ruling)) known.set(ruling, new Map());
    const bySigner = known.get(ruling)!;
    if (!bySigner.has(signer.id)) bySigner.set(signer.id, new Set(emailsOfSigner(input, people, signer, ruling)));
    return bySigner.get(signer.id)!;
  };
}

function isLogged(entry: LogOutcome | null): Outcome {
  if (entry === null) return { breach: 'The signature carries no transparency-log entry.' };
  return entry.loggedAt === null ? { breach: entry.fault } : null;
}

function signingRules(input: RulesInput): [RuleName, SigningRule][] {
  const { history, rules } = input;
  const emailsOf = rememberedEmails(input);
  const unless = (isKept: boolean, breach: string): Outcome => (isKept ? null : { breach });
  const among = (what: string, value: string, allowed: string[]): Outcome =>
    allowed.includes(value) ? null : { breach: `The ${what} is ${value}, and only ${allowed.join(', ')} may sign.` };
  const signerIs = (roles: Record<string, Person[]>): SigningRule => {
    return (signature, commit) => {
      const emails = emailsOf(signature.signer, input.rulings[commit]!);
      const [first] = emails;
      if (first === undefined) return NAMELESS_KEY;
      const other = Object.entries(roles).find(([, column]) => !emails.has(foldEmail(column[commit]!.email)));
      if (!other) return null;
      const [role, column] = other;
      return { breach: `The signer is ${quoted(first)}, but the ${role} is ${quoted(column[commit]!.email)}.` };
    };
  };
  return [
    ['reject_unsigned_commits', () => null],
    ['allowed_signature_formats', ({ format }) => among('signature’s format', format, rules.allowed_signature_formats)],
    ['allowed_algorithms', ({ signer }) => among('key’s algorithm', signer.family, rules.allowed_algorithms)],
    ['require_fido_touch', ({ fido }) => unless(fido?.touch === true, 'No FIDO token attested a touch.')],
    ['require_fido_pin', ({ fido }) => unless(fido?.pin === true, 'No FIDO token attested a PIN or biometric check.')],
    ['require_log_entry', (signature) => isLogged(input.logEntry(signature))],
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
