import type { CommitIndex, History } from '../../git/history.ts';
import type { Person } from '../../git/ident.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { type Judgement, type KeyList, moreTelling, NOT_LISTED, type SigningContext } from '../../signatures/format.ts';
import { loadFormat } from '../../signatures/formats.ts';
import { isOpenPgpSignature, isSshSigner } from '../../signatures/signers.ts';
import { commitContext } from '../../trust/context.ts';
import type { Judge } from '../../trust/judge.ts';
import type { Ruling } from '../../trust/ruling.ts';
import { Directory, emailsAmong, foldEmail } from '../people/directory.ts';
import type { Member } from '../rules.ts';

export interface Surroundings {
  history: History;
  judge: Judge;
  /** Every list of keys that was ever in force in the repository. */
  everyList: readonly KeyList[];
  /** The signers file at the main line's tip, whoever wrote it. */
  newestList: KeyList | null;
  people: readonly Member[] | null;
  /** Seconds since 1970. */
  now: number;
}

/** A commit with a good signature, in the terms that git and the forges go by. */
export interface Situation {
  format: GoodSignature['format'];
  author: Person;
  committer: Person;
  ruling: Ruling;
  /** Whose key it is, if a forge's: GitHub's built-in one, or that of the instance being asked. */
  forge: 'github' | 'instance' | null;
  /** What the auditor's lists and the newest signers file say, revocation and the committer's email aside. */
  listing: Judgement;
  /** Whether some account is taken to hold the key. */
  isUploaded: boolean;
  hasAccount(person: Person): boolean;
  /** Whether the person's account holds the key. */
  holdsKey(person: Person): boolean;
  /** Whether the OpenPGP key or the certificate carries the person's email. */
  isNamedInKey(person: Person): boolean;
  /** `voiding` is a revocation that sigtrail applies to this signature, `later` one that spares it. */
  revocation: 'voiding' | 'later' | null;
  /** `at-signing` also stands for a key that was not valid yet. Never set by a line of a signers file. */
  expiry: 'at-signing' | 'since' | null;
  isForSigning: boolean;
  hasSignatureExpired: boolean;
}

type Lifetime = Pick<Situation, 'revocation' | 'expiry' | 'isForSigning'>;

/** Judges the key by itself, as if it were trusted: once at the signature's time, and once today. */
async function lifetimeOf(signature: GoodSignature, context: SigningContext, world: Surroundings): Promise<Lifetime> {
  const today = { ...context, time: world.now, latestTime: world.now };
  const signedToday = { ...signature, signedAt: world.now };
  const isVoided = world.judge.revocation(signature, context) !== null;
  const revocation = isVoided ? 'voiding' : world.judge.revocation(signedToday, today) && 'later';
  if (signature.format === 'ssh') return { revocation, expiry: null, isForSigning: true };

  const items = world.judge.keys.map((key) => key.item).filter((item) => item.format === signature.format);
  const keyring = await (await loadFormat(signature.format)).createKeyring({ trusted: items, known: [], revoked: [] });
  await keyring.prepare([signature.signer]);
  const reasonOf = (judgement: Judgement): string | null => (judgement.granted ? null : judgement.reason);
  const then = reasonOf(keyring.judge(signature, context));
  const expiredSince = reasonOf(keyring.judge(signedToday, today)) === 'outside-validity' ? 'since' : null;
  const expiry = then === 'outside-validity' ? 'at-signing' : expiredSince;
  return { revocation, expiry, isForSigning: then !== 'not-for-signing' };
}

function listingOf(signature: GoodSignature, context: SigningContext, world: Surroundings): Judgement {
  const listed = world.newestList?.judge(signature, context) ?? NOT_LISTED;
  const own = world.judge.auditorJudgement(signature, context);
  if (own.granted) return own;
  return listed.granted ? listed : moreTelling(own, listed);
}

/** The emails of the account that holds the key: none if no list says, null if no account is taken to hold it. */
function holderOf({ signer }: GoodSignature, world: Surroundings, people: Directory): string[] | null {
  const owners = people.withKey(signer);
  if (owners.length > 0) return emailsAmong(owners.flatMap((owner) => owner.emails));
  const listed = [...world.judge.keys.map((key) => key.item), ...world.everyList.flatMap((list) => list.keys)];
  const entries = listed.filter((entry) => entry.fingerprint === signer.fingerprint);
  // An SSH signature brings its key along, so being checkable says nothing of an account.
  if (isSshSigner(signer) && entries.length === 0) return null;
  const emails = emailsAmong([...entries.flatMap((entry) => entry.identities), ...signer.claims]);
  return emailsAmong([...emails, ...emails.flatMap((email) => people.withEmail(email)).flatMap((one) => one.emails)]);
}

export async function situationOf(
  commit: CommitIndex,
  signature: GoodSignature,
  ruling: Ruling,
  world: Surroundings,
): Promise<Situation> {
  const [author, committer] = [world.history.authors[commit]!, world.history.committers[commit]!];
  const people = new Directory(world.people ?? []);
  const holder = holderOf(signature, world, people);
  const named = emailsAmong(signature.signer.claims);
  const context = { ...commitContext(world.history, commit), email: named[0] ?? committer.email };
  const isBuiltIn = world.judge.keys.some((key) => key.origin === 'built-in' && key.forge?.name === ruling.forge);
  const lifetime = isOpenPgpSignature(signature) ? signature.signer.lifetime : null;
  return {
    format: signature.format,
    author,
    committer,
    ruling,
    forge: ruling.forge === null ? null : isBuiltIn ? 'github' : 'instance',
    listing: listingOf(signature, context, world),
    isUploaded: holder !== null,
    hasAccount: ({ email }) => world.people === null || people.withEmail(email).length > 0,
    holdsKey: ({ email }) =>
      (holder?.length === 0 ? [foldEmail(committer.email)] : (holder ?? [])).includes(foldEmail(email)),
    isNamedInKey: ({ email }) => named.includes(foldEmail(email)),
    ...(await lifetimeOf(signature, context, world)),
    hasSignatureExpired: lifetime !== null && signature.signedAt! + lifetime <= world.now,
  };
}
