import type { Bytes } from '../base/bytes.ts';
import type { Check, GoodSignature, Signer, SignatureFormatName } from './check.ts';
import type { KeyFile, KeyItem, KeyReading } from './key-item.ts';

/** Why a good signature has no authority, most telling first. */
export const UNTRUSTED_REASONS = [
  'revoked',
  'outside-validity',
  'wrong-namespace',
  'identity-mismatch',
  'not-for-signing',
  'forge-key',
  'outside-chain',
  'not-listed',
] as const;
export type UntrustedReason = (typeof UNTRUSTED_REASONS)[number];

/** What the signed object claims about itself. */
export interface SigningContext {
  /** The committer's or tagger's time, in seconds. */
  time: number;
  /** When a key's retirement is judged: `time`, or later if the chain knows better. */
  latestTime: number;
  /** The committer's or tagger's email. */
  email: string;
}

export interface Grant {
  granted: true;
  /** The fingerprint of the list's entry: the key itself, its OpenPGP primary key, or the CA that vouches. */
  entry: string;
  /** Whom the list takes the signer to be. */
  identities: readonly string[];
  /** False if the entry has emails and the context's is not among them. */
  emailMatches: boolean;
  /** Set where the entry admits whoever asks, as a CA does that certifies any account of an OIDC issuer. */
  anyIdentity?: boolean;
  /** Where several lists had to grant and differ, what each says. The fields above hold what all agree on. */
  parts?: readonly Grant[];
}

export interface Refusal {
  granted: false;
  reason: UntrustedReason;
  /** A sentence for the auditor. */
  detail: string;
}

/** Asked for once a commit, so equal answers should be one shared object. */
export type Judgement = Grant | Refusal;

export function refusal(reason: UntrustedReason, detail: string): Refusal {
  return { granted: false, reason, detail };
}

export const NOT_LISTED = refusal('not-listed', 'No list names this key.');

/** The refusal whose reason comes first. */
export function moreTelling(a: Refusal, b: Refusal): Refusal {
  return UNTRUSTED_REASONS.indexOf(b.reason) < UNTRUSTED_REASONS.indexOf(a.reason) ? b : a;
}

const jointGrants = new WeakMap<Grant, WeakMap<Grant, Grant>>();

function join(a: Grant, b: Grant): Grant {
  const named = new Set(b.identities);
  return {
    granted: true,
    entry: a.entry,
    identities: a.identities.filter((identity) => named.has(identity)),
    emailMatches: a.emailMatches && b.emailMatches,
    ...((a.anyIdentity || b.anyIdentity) && { anyIdentity: true }),
    parts: [a, b].flatMap((grant) => grant.parts ?? grant),
  };
}

/** Which list comes first is an accident of the walk, so none may decide alone who the signer is. */
function jointGrant(a: Grant, b: Grant): Grant {
  if (a === b) return a;
  const known = jointGrants.get(a) ?? jointGrants.set(a, new WeakMap()).get(a)!;
  return known.get(b) ?? known.set(b, join(a, b)).get(b)!;
}

/** Granted only if there is a judgement, and every one grants. */
export function everyOf(judgements: readonly Judgement[]): Judgement {
  if (judgements.length === 0) return NOT_LISTED;
  if (judgements.every((judgement) => judgement.granted)) return judgements.reduce(jointGrant);
  return judgements.filter((judgement) => !judgement.granted).reduce(moreTelling);
}

export function anyOf(judgements: readonly Judgement[]): Judgement {
  const refusals = judgements.filter((judgement) => !judgement.granted);
  return judgements.find((judgement) => judgement.granted) ?? refusals.reduce(moreTelling, NOT_LISTED);
}

export interface ListedKey {
  fingerprint: string;
  identities: readonly string[];
  /** When the list itself retires the key, if it does. For display: `judge` alone decides. */
  validUntil?: number;
}

/** A set of authorised keys: a signers file, an epoch, a roster, the auditor's own. */
export interface KeyList {
  readonly keys: readonly ListedKey[];
  /** `NOT_LISTED` for a signature of another format. */
  judge(signature: GoodSignature, context: SigningContext): Judgement;
}

/** One line of the explanation of a verdict. */
export interface Explanation {
  label: string;
  /** `info` states a fact; `unchecked` says that something could not be checked. */
  outcome: 'passed' | 'failed' | 'unchecked' | 'info';
  detail: string;
}

/** What came of the transparency-log entry that a signature carries. `loggedAt` is a time that the log signed. */
export type LogOutcome = { loggedAt: number; log: string; index: number } | { loggedAt: null; fault: string };

/** The auditor's keys, by what they may do. A known key grants nothing, but lets signatures be checked. */
export interface KeyringKeys {
  trusted: readonly KeyItem[];
  known: readonly KeyItem[];
  revoked: readonly KeyItem[];
}

/** One format's share of the auditor's keys. `judge` speaks for the trusted ones. */
export interface Keyring extends KeyList {
  /** Does the slow work for these signers once, so that the other methods need not wait. Call it first. */
  prepare(signers: readonly Signer[]): Promise<void>;
  /** A refusal with the reason `revoked`, which overrides every list; or null. */
  revocation(signature: GoodSignature, context: SigningContext): Refusal | null;
  /** Whether it lists the identity that the signature claims, whoever certified that. */
  listsIdentity?(signature: GoodSignature): boolean;
  /** Null if the signature carries no entry. Absent from formats that have no log. */
  logEntry?(signature: GoodSignature): LogOutcome | null;
  /** Format-specific facts and checks, for an object's detail. */
  explain(signature: GoodSignature, context: SigningContext): Explanation[];
}

export interface Checker {
  /** Answers only "is the maths right?". Never throws on hostile input, and never decides trust. */
  check(signature: Bytes, payload: Bytes): Promise<Check>;
}

/** The extension point for a signature format. Each method receives only items of its own format. */
export interface SignatureFormat {
  readonly name: SignatureFormatName;
  /** `keys` serve signatures that do not carry their own key. */
  createChecker(keys: readonly KeyItem[]): Promise<Checker>;
  createKeyring(keys: KeyringKeys): Promise<Keyring>;
  /** Finds this format's items in a file. Passes over what belongs to others; reports what is its own but broken. */
  readKeys(file: KeyFile): Promise<KeyReading>;
}
