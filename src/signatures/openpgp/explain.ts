import { utcTime } from '../../base/wording.ts';
import type { Explanation, Refusal } from '../format.ts';
import type { Revocation } from './revocations.ts';
import type { OpenPgpSignature } from './signer.ts';
import { describeRevocation, type Standing, whyLapsed, whyTooEarly, whyTooLate } from './standing.ts';

function checked(label: string, fault: Refusal | null, otherwise: string): Explanation {
  return { label, outcome: fault ? 'failed' : 'passed', detail: fault?.detail ?? otherwise };
}

function describeExpiry(expires: number | null): string {
  if (expires === null) return 'It does not expire.';
  return expires <= Date.now() / 1000
    ? `It has expired since, on ${utcTime(expires)}.`
    : `It expires on ${utcTime(expires)}.`;
}

function explainKey(signature: OpenPgpSignature, standing: Standing): Explanation[] {
  const fit =
    standing.signingKey === standing.certificate
      ? 'The primary key may sign.'
      : 'The subkey may sign, and it and its primary key have signed each other.';
  const untimely = whyTooEarly(standing, signature) ?? whyTooLate(standing, signature);
  return [
    checked('Key use', standing.unfit, fit),
    checked(
      'Key validity',
      untimely,
      `The key was valid when the signature was made. ${describeExpiry(standing.expires)}`,
    ),
  ];
}

/** `time` is the commit's or tag's own. `standing` is null if the auditor does not hold the key. */
export function explainSignature(
  signature: OpenPgpSignature,
  time: number,
  standing: Standing | null,
  revocations: readonly Revocation[],
  revoked: Refusal | null,
): Explanation[] {
  const { signer, signedAt } = signature;
  const primary = standing?.certificate ?? signer.fingerprint;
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
    ...(standing ? explainKey(signature, standing) : [{ label: 'Key', outcome: 'info', detail: elsewhere } as const]),
  );
  const unrevoked = revocations[0]
    ? `${describeRevocation(revocations[0])}, after this signature was made.`
    : "The auditor's keys hold no revocation of it. No key server was asked.";
  return [...lines, checked('Revocation', revoked, unrevoked)];
}
