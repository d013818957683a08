import { utcTime } from '../../base/wording.ts';
import type { GoodSignature } from '../check.ts';
import type { Explanation, SigningContext } from '../format.ts';
import { certificateFault } from './authorise.ts';
import type { Certificate } from './credential.ts';
import { momentOf } from './line-list.ts';
import { quoted } from './wire.ts';

export function explainFido({ fido }: GoodSignature): Explanation[] {
  if (!fido) return [];
  const line = (label: string, attested: boolean, what: string): Explanation => ({
    label,
    outcome: attested ? 'passed' : 'info',
    detail: `The security key ${attested ? 'reports' : 'does not report'} that ${what}.`,
  });
  return [line('Touch', fido.touch, 'someone touched it'), line('PIN', fido.pin, 'it checked a PIN or fingerprint')];
}

export function describeCertificate({ authority, keyId, serial, forUser, criticalOptions }: Certificate): string[] {
  const options = criticalOptions.map(quoted).join(', ');
  return [
    `A ${forUser ? 'user' : 'host'} certificate with serial ${serial} and key id ${quoted(keyId)}.`,
    `Issued by ${authority.fingerprint} (${authority.algorithm}).`,
    ...(options ? [`Its options ${options} restrict logins, not signatures.`] : []),
  ];
}

export function explainCertificate(certificate: Certificate, context: SigningContext): Explanation[] {
  const { principals, validFrom, validUntil } = certificate;
  const fault = certificateFault(certificate, momentOf(context));
  const from = validFrom === null ? '' : ` from ${utcTime(validFrom)}`;
  const until = validUntil === null ? ' with no end' : ` until ${utcTime(validUntil)}`;
  return [
    { label: 'Certificate', outcome: 'info', detail: describeCertificate(certificate).join(' ') },
    { label: 'Certified names', outcome: 'info', detail: principals.map(quoted).join(', ') || 'None.' },
    {
      label: 'Certificate validity',
      outcome: fault ? 'failed' : 'passed',
      detail: fault?.detail ?? `Valid${from}${until}, which covers the time that the signer claims.`,
    },
  ];
}
