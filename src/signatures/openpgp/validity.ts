import { utcTime } from '../../base/wording.ts';
import { type Grant, type Refusal, refusal, type SigningContext, type UntrustedReason } from '../format.ts';
import type { Revocation } from './revocations.ts';
import type { OpenPgpSignature } from './signer.ts';

/** What one certificate proves about one of its keys, with the slow work done. */
export interface BoundKey {
  /** The primary key's fingerprint. */
  certificate: string;
  signingKey: string;
  identities: readonly string[];
  /** False for a subkey that has not signed its primary key in return. */
  owned: boolean;
  /** Set if the certificate does not let this key sign at any time. */
  unfit: Refusal | null;
  /** Whether the key or its primary key is bound with SHA-1, or another weak hash, alone. */
  weaklyBound: boolean;
  /** The later start and the earlier end of the key and its primary key. */
  created: number;
  expires: number | null;
  revocations: readonly Revocation[];
}

const refusals = new WeakMap<object, Map<string, Refusal>>();

/** One object for each fault of each subject, however many signatures have it. */
export function sharedRefusal(subject: object, reason: UntrustedReason, detail: string): Refusal {
  const made = refusals.get(subject) ?? new Map<string, Refusal>();
  refusals.set(subject, made);
  if (!made.has(detail)) made.set(detail, refusal(reason, detail));
  return made.get(detail)!;
}

export function describeRevocation({ of, time, reason }: Revocation): string {
  return `The ${of} was revoked ${reason} on ${utcTime(time)}`;
}

/** A signer chooses the signature's date, so a retirement is also held against the latest time that the history shows. */
export function whyRevoked(
  revocations: readonly Revocation[],
  { signedAt }: OpenPgpSignature,
  { latestTime }: SigningContext,
): Refusal | null {
  const revocation =
    revocations.find(({ hard }) => hard) ?? revocations.find(({ time }) => time <= Math.max(signedAt, latestTime));
  if (!revocation) return null;
  let effect = 'which voids all its signatures';
  if (!revocation.hard) {
    effect =
      revocation.time <= signedAt
        ? 'before this signature was made'
        : 'and what it signed, or builds on, is dated after that';
  }
  return sharedRefusal(revocation, 'revoked', `${describeRevocation(revocation)}, ${effect}.`);
}

export function whyTooEarly(bound: BoundKey, { signedAt }: OpenPgpSignature): Refusal | null {
  if (signedAt >= bound.created) return null;
  const detail = `The signature is dated before its key was created, on ${utcTime(bound.created)}.`;
  return sharedRefusal(bound, 'outside-validity', detail);
}

export function whyTooLate(bound: BoundKey, { signedAt }: OpenPgpSignature): Refusal | null {
  if (bound.expires === null || signedAt < bound.expires) return null;
  const detail = `The key expired on ${utcTime(bound.expires)}, before this signature was made.`;
  return sharedRefusal(bound, 'outside-validity', detail);
}

const LAPSED = refusal('outside-validity', 'The signer gave this signature an expiry date, which had passed.');

/** Pass the commit's or tag's own time for a verdict that does not change with the day of the audit. */
export function whyLapsed({ signer, signedAt }: OpenPgpSignature, time: number): Refusal | null {
  return signer.lifetime !== null && signedAt + signer.lifetime <= time ? LAPSED : null;
}

/** What a scheme's own tool does not look at. */
export interface Waivers {
  /** Of the key and of the signature. */
  expiry?: boolean;
  /** Key flags and self-signatures. */
  fitness?: boolean;
}

/** Why a key could not make this signature when it did, or null. The auditor's keyring and every scheme ask here. */
export function whyInvalid(
  bound: BoundKey,
  signature: OpenPgpSignature,
  context: SigningContext,
  waived: Waivers = {},
): Refusal | null {
  return (
    whyRevoked(bound.revocations, signature, context) ??
    whyTooEarly(bound, signature) ??
    (waived.expiry ? null : (whyTooLate(bound, signature) ?? whyLapsed(signature, context.time))) ??
    (waived.fitness ? null : bound.unfit)
  );
}

function emailOf(userId: string): string[] {
  const open = userId.lastIndexOf('<');
  const email = (open < 0 ? userId : userId.slice(open + 1).split('>')[0]!).trim().toLowerCase();
  return email.includes('@') && !/\s/.test(email) ? [email] : [];
}

/** Makes the grant that a list's entry gives to a committer's email, sharing equal ones. `aliases` match no email. */
export function granter(
  entry: string,
  own: readonly string[],
  aliases: readonly string[] = [],
): (email: string) => Grant {
  const emails = new Set(own.flatMap(emailOf));
  const identities = [...new Set([...own, ...aliases])];
  const matching: Grant = { granted: true, entry, identities, emailMatches: true };
  const other: Grant = { ...matching, emailMatches: false };
  return (email) => (emails.size === 0 || emails.has(email.toLowerCase()) ? matching : other);
}
