import type { CommitIndex } from '../git/history.ts';
import type { Person } from '../git/ident.ts';
import { forEachCounted, type RulesInput } from './input.ts';
import { type Ledger, type Outcome, quoted } from './ledger.ts';
import { patternOf } from './pattern.ts';
import { Directory, foldEmail } from './people/directory.ts';
import type { Member, RuleName } from './rules.ts';

interface Parties {
  author: Person;
  committer: Person;
  /** Whom the list gives the key of the commit's good signature. */
  signers: Member[];
}

/** Says which of the two emails fail the test. */
function bothEmails({ author, committer }: Parties, isAllowed: (email: string) => boolean, fault: string): Outcome {
  const roles =
    author.email === committer.email
      ? [{ role: 'author’s and committer’s', ...author }]
      : [
          { role: 'author’s', ...author },
          { role: 'committer’s', ...committer },
        ];
  const faults = roles.filter(({ email }) => !isAllowed(email));
  if (faults.length === 0) return null;
  return { breach: faults.map(({ role, email }) => `The ${role} email ${quoted(email)} ${fault}.`).join(' ') };
}

function memberCheck(parties: Parties, people: Directory): Outcome {
  return bothEmails(parties, (email) => people.withEmail(email).length > 0, 'belongs to nobody on the list of people');
}

/** GitLab asks who pushed, which history does not record. The signer stands in, or else whoever has the email. */
function committerCheck({ committer, signers }: Parties, people: Directory): Outcome {
  const owners = people.withEmail(committer.email);
  const email = `The committer’s email ${quoted(committer.email)}`;
  if (owners.length === 0) return { breach: `${email} is nobody’s verified email.` };
  if (signers.length === 0 || signers.some((signer) => owners.includes(signer))) return null;
  return { breach: `${email} is not a verified email of ${quoted(signers[0]!.name)}, whose key signed.` };
}

/** As in GitLab, a commit of somebody else's work keeps that person's name. */
function nameCheck({ author, committer, signers }: Parties, people: Directory): Outcome {
  if (foldEmail(author.email) !== foldEmail(committer.email)) return null;
  const accounts = signers.length > 0 ? signers : people.withEmail(committer.email);
  const named = accounts.filter((account) => account.name !== '');
  if (named.some((account) => account.name.normalize() === author.name.normalize())) return null;
  const name = `The author’s name ${quoted(author.name)}`;
  if (accounts.length === 0) return { breach: `${name} matches no account, since nobody has that email.` };
  if (named.length === 0) return { unknown: 'The list of people gives no name for the author.' };
  return { breach: `${name} is not the account’s name, ${quoted(named[0]!.name)}.` };
}

const USER_CHECKS = [
  ['member_check', memberCheck],
  ['commit_committer_check', committerCheck],
  ['commit_committer_name_check', nameCheck],
] as const;

function partiesOf({ history, signatures }: RulesInput, commit: CommitIndex, people: Directory): Parties {
  const check = signatures.commits[commit];
  return {
    author: history.authors[commit]!,
    committer: history.committers[commit]!,
    signers: check?.status === 'good' ? people.withKey(check.signer) : [],
  };
}

export async function checkUsers(input: RulesInput, ledger: Ledger): Promise<void> {
  const { rules } = input;
  const people = new Directory(rules.people ?? []);
  const checks: [RuleName, (parties: Parties, people: Directory) => Outcome][] = [];
  const pattern = await patternOf(rules, 'author_email_regex', ledger);
  const mismatch = `does not match ${quoted(rules.author_email_regex)}`;
  if (pattern) checks.push(['author_email_regex', (parties) => bothEmails(parties, pattern, mismatch)]);
  for (const [rule, check] of USER_CHECKS) {
    if (!rules[rule]) continue;
    if (rules.people) checks.push([rule, check]);
    else ledger.cannotEvaluate(rule, 'It needs a list of people, and none was given.');
  }
  if (checks.length === 0) return;
  await forEachCounted(input, (commit) => {
    const parties = partiesOf(input, commit, people);
    for (const [rule, check] of checks) ledger.record(rule, input.history.oids[commit]!, check(parties, people));
  });
}
