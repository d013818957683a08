import { utcTime } from '../../base/wording.ts';
import { type Grant, type Refusal, refusal, type UntrustedReason } from '../format.ts';
import type { Revocation } from './revocations.ts';
import type { OpenPgpSignature } from './signer.ts';

/** What one certificate proves about one of its keys, with the slow work done. */
export interface Standing {
  /** The primary key's fingerprint. */
  certificate: string;
  signingKey: string;
  identities: readonly string[];
  /** False for a subkey that has not signed its primary key in return. */
  owned: boolean;
  /** Set if the certificate does not let this key sign at any time. */
  unfit: Refusal | null;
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

export function whyRevoked(revocations: readonly Revocation[], { signedAt }: OpenPgpSignature): Refusal | null {
  const revocation = revocations.find(({ hard }) => hard) ?? revocations.find(({ time }) => time <= signedAt);
  if (!revocation) return null;
  const effect = revocation.hard ? 'which voids all its signatures' : 'before this signature was made';
  return sharedRefusal(revocation, 'revoked', `${describeRevocation(revocation)}, ${effect}.`);
}

export function whyTooEarly(standing: Standing, { signedAt }: OpenPgpSignature): Refusal | null {
  if (signedAt >= standing.created) return null;
  const detail = `The signature is dated before its key was created, on ${utcTime(standing.created)}.`;
  return sharedRefusal(standing, 'outside-validity', detail);
}

export function whyTooLate(standing: Standing, { signedAt }: OpenPgpSignature): Refusal | null {
  if (standing.expires === null || signedAt < standing.expires) return null;
  const detail = `The key expired on ${utcTime(standing.expires)}, before this signature was made.`;
  return sharedRefusal(standing, 'outside-validity', detail);
}

const LAPSED = refusal('outside-validity', 'The signer gave this signature an expiry date, which had passed.');

/** Pass the commit's or tag's own time for a verdict that does not change with the day of the audit. */
export function whyLapsed({ signer, signedAt }: OpenPgpSignature, time: number): Refusal | null {
  return signer.lifetime !== null && signedAt + signer.lifetime <= time ? LAPSED : null;
}

function emailOf(userId: string): string[] {
  const open = userId.lastIndexOf('<');
  const email = (open < 0 ? userId : userId.slice(open + 1).split('>')[0]!).trim().toLowerCase();
  return email.includes('@') && !/\s/.test(email) ? [email] : [];
}

/** Makes the grant that a list's entry gives to a committer's email, sharing equal ones. */
export function granter(entry: string, identities: readonly string[]): (email: string) => Grant {
  const emails = new Set(identities.flatMap(emailOf));
  const matching: Grant = { granted: true, entry, identities, emailMatches: true };
  const other: Grant = { ...matching, emailMatches: false };
  return (email) => (emails.size === 0 || emails.has(email.toLowerCase()) ? matching : other);
}
