import { utcTime } from '../../base/wording.ts';
import type { Explanation, Refusal } from '../format.ts';
import type { Revocation } from './revocations.ts';
import type { OpenPgpSignature } from './signer.ts';
import { describeRevocation, type BoundKey, whyLapsed, whyTooEarly, whyTooLate } from './validity.ts';

function checked(label: string, fault: Refusal | null, otherwise: string): Explanation {
  return { label, outcome: fault ? 'failed' : 'passed', detail: fault?.detail ?? otherwise };
}

function describeExpiry(expires: number | null): string {
  if (expires === null) return 'It does not expire.';
  return expires <= Date.now() / 1000
    ? `It has expired since, on ${utcTime(expires)}.`
    : `It expires on ${utcTime(expires)}.`;
}

function explainKey(signature: OpenPgpSignature, bound: BoundKey): Explanation[] {
  const fit =
    bound.signingKey === bound.certificate
      ? 'The primary key may sign.'
      : 'The subkey may sign, and it and its primary key have signed each other.';
  const untimely = whyTooEarly(bound, signature) ?? whyTooLate(bound, signature);
  return [
    checked('Key use', bound.unfit, fit),
    checked(
      'Key validity',
      untimely,
      `The key was valid when the signature was made. ${describeExpiry(bound.expires)}`,
    ),
  ];
}

/** `time` is the commit's or tag's own. `bound` is null if the auditor does not hold the key. */
export function explainSignature(
  signature: OpenPgpSignature,
  time: number,
  bound: BoundKey | null,
  revocations: readonly Revocation[],
  revoked: Refusal | null,
): Explanation[] {
  const { signer, signedAt } = signature;
  const primary = bound?.certificate ?? signer.fingerprint;
  const key = primary === signer.signingKey ? `Primary key ${primary}` : `Subkey ${signer.signingKey} of ${primary}`;
  const lines: Explanation[] = [
    { label: 'Signing key', outcome: 'info', detail: `${key}: ${signer.algorithm}, with ${signer.hash}.` },
    { label: 'Signing time', outcome: 'info', detail: `${utcTime(signedAt)}, as the signer claims.` },
  ];
  if (signer.lifetime !== null) {
    const until = `It was in date at the commit's or tag's own time. ${describeExpiry(signedAt + signer.lifetime)}`;
    lines.push(checked('Signature expiry', whyLapsed(signature, time), until));
  }
  const elsewhere = "The key is not among the auditor's. It came from the repository, and the chain judges it.";
  lines.push(
    ...(bound ? explainKey(signature, bound) : [{ label: 'Key', outcome: 'info', detail: elsewhere } as const]),
  );
  const unrevoked = revocations[0]
    ? `${describeRevocation(revocations[0])}, after this signature was made.`
    : "The auditor's keys hold no revocation of it. No key server was asked.";
  return [...lines, checked('Revocation', revoked, unrevoked)];
}
