import { NOBODY, type Person } from '../git/ident.ts';
import type { Check, GoodSignature, Signer } from '../signatures/check.ts';
import type { LogOutcome } from '../signatures/format.ts';
import type { Ruling } from '../trust/ruling.ts';
import { forEachCounted, type RulesInput } from './input.ts';
import { type Ledger, type Noun, type Outcome, quoted } from './ledger.ts';
import { Directory, emailsAmong, foldEmail } from './people/directory.ts';
import { isOn, type RuleName } from './rules.ts';

const UNVERIFIABLE = { unknown: 'The signature could not be checked. If its key is missing, add it.' };
const NAMELESS_KEY = {
  unknown: 'Neither the list of people nor a list of trusted signers says whose email goes with the key.',
};

/** A commit or a tag. A tag's tagger stands for both committer and author. */
interface Subject {
  noun: Noun;
  check: Check | null | undefined;
  ruling: Ruling;
  isMerge: boolean;
  committer: Person;
  author: Person;
}

type SigningRule = (signature: GoodSignature, subject: Subject) => Outcome;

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
  const { rules } = input;
  const emailsOf = rememberedEmails(input);
  const unless = (isKept: boolean, breach: string): Outcome => (isKept ? null : { breach });
  const among = (what: string, value: string, allowed: string[]): Outcome =>
    allowed.includes(value) ? null : { breach: `The ${what} is ${value}, and only ${allowed.join(', ')} may sign.` };
  const signerIs = (...roles: ('committer' | 'author')[]): SigningRule => {
    return (signature, subject) => {
      const emails = emailsOf(signature.signer, subject.ruling);
      const [first] = emails;
      if (first === undefined) return NAMELESS_KEY;
      const role = roles.find((each) => !emails.has(foldEmail(subject[each].email)));
      if (!role) return null;
      const title = subject.noun === 'tag' ? 'tagger' : role;
      return { breach: `The signer is ${quoted(first)}, but the ${title} is ${quoted(subject[role].email)}.` };
    };
  };
  return [
    ['reject_unsigned_commits', () => null],
    ['allowed_signature_formats', ({ format }) => among('signature’s format', format, rules.allowed_signature_formats)],
    ['allowed_algorithms', ({ signer }) => among('key’s algorithm', signer.family, rules.allowed_algorithms)],
    ['require_fido_touch', ({ fido }) => unless(fido?.touch === true, 'No FIDO token attested a touch.')],
    ['require_fido_pin', ({ fido }) => unless(fido?.pin === true, 'No FIDO token attested a PIN or biometric check.')],
    ['require_log_entry', (signature) => isLogged(input.logEntry(signature))],
    ['signer_must_be_committer', signerIs('committer')],
    ['signer_must_be_author', signerIs('committer', 'author')],
  ];
}

/** Each of these rules asks for a good signature first: leaving it off must not be a way round them. */
function judge(subject: Subject, rule: SigningRule): Outcome {
  const { check, noun } = subject;
  if (!check) return { breach: `The ${noun} is not signed.` };
  if (check.status === 'good') return rule(check, subject);
  return check.status === 'invalid' ? { breach: `The ${noun}’s signature is invalid.` } : UNVERIFIABLE;
}

function forgeSignsOnlyMerges({ isMerge, ruling: { forge, verdict } }: Subject): Outcome {
  if (isMerge) return null;
  if (forge !== null) return { breach: `${forge} signed it on someone’s behalf, and it is not a merge.` };
  return verdict === 'unverifiable' ? UNVERIFIABLE : null;
}

/** GitLab's rule on unsigned commits is about commits alone: a signed tag does not satisfy it. */
export function rulesForTags(input: RulesInput): RuleName[] {
  const names = signingRules(input).map(([rule]) => rule);
  return [...names.filter((rule) => rule !== 'reject_unsigned_commits'), 'forge_signs_only_merges'];
}

export async function checkSigning(input: RulesInput, ledger: Ledger): Promise<void> {
  const { history, signatures, rulings, rules } = input;
  const all = signingRules(input).map(([name, rule]) => ({
    name,
    outcomeOf: (subject: Subject) => judge(subject, rule),
  }));
  all.push({ name: 'forge_signs_only_merges', outcomeOf: forgeSignsOnlyMerges });
  const checks = all.filter(({ name }) => isOn(rules, name));
  if (checks.length === 0) return;
  await forEachCounted(input, (commit) => {
    const subject: Subject = {
      noun: 'commit',
      check: signatures.commits[commit],
      ruling: rulings[commit]!,
      isMerge: history.parentsOf(commit).length > 1,
      committer: history.committers[commit]!,
      author: history.authors[commit]!,
    };
    for (const { name, outcomeOf } of checks) ledger.record(name, history.oids[commit]!, outcomeOf(subject));
  });
  const forTags = rulesForTags(input);
  for (const { tag, check, ruling } of input.tags) {
    const tagger = tag.tagger ?? NOBODY;
    const subject: Subject = { noun: 'tag', check, ruling, isMerge: false, committer: tagger, author: tagger };
    for (const { name, outcomeOf } of checks)
      if (forTags.includes(name)) ledger.record(name, tag.oid, outcomeOf(subject), 'tag');
  }
}
