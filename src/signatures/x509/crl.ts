import { CertificateRevocationList, type RevokedCertificate } from 'pkijs';
import type { Bytes } from '../../base/bytes.ts';
import { contentOf, decode, secondsOf, serialOf } from './asn1.ts';
import { extensionValues, issuerKeyIdOf } from './extensions.ts';
import { type Issued, readIssued } from './issued.ts';

export interface Crl extends Issued {
  issuerKeyId: string | null;
  thisUpdate: number;
  nextUpdate: number | null;
  /** A delta or one part of a split list: what it lists is revoked, but what it omits may be too. */
  partial: boolean;
  /** By serial number. */
  entries: Map<string, { revokedAt: number; reason: string | null }>;
}

const REASON_CODE = '2.5.29.21';
const TAKEN_OFF_THE_LIST = 8;
const REASONS = new Map([
  [1, 'key compromised'],
  [2, 'authority compromised'],
  [3, 'affiliation changed'],
  [4, 'superseded'],
  [5, 'no longer in use'],
  [6, 'on hold'],
  [9, 'privilege withdrawn'],
]);

function reasonCodeOf(entry: RevokedCertificate): number {
  const value = extensionValues(entry.crlEntryExtensions?.extensions ?? []).get(REASON_CODE);
  return value ? (contentOf(decode(value)).at(-1) ?? 0) : 0;
}

/** Throws if it cannot be read in full. */
export function readCrl(der: Bytes): Crl {
  const parsed = new CertificateRevocationList({ schema: decode(der) });
  const extensions = parsed.crlExtensions?.extensions ?? [];
  const entries: Crl['entries'] = new Map();
  for (const entry of parsed.revokedCertificates ?? []) {
    const code = reasonCodeOf(entry);
    if (code === TAKEN_OFF_THE_LIST) continue;
    const reason = REASONS.get(code) ?? null;
    entries.set(serialOf(entry.userCertificate), { revokedAt: secondsOf(entry.revocationDate), reason });
  }
  return {
    ...readIssued(parsed),
    issuerKeyId: issuerKeyIdOf(extensionValues(extensions)),
    thisUpdate: secondsOf(parsed.thisUpdate),
    nextUpdate: parsed.nextUpdate ? secondsOf(parsed.nextUpdate) : null,
    // Every extension that narrows a list's scope is critical.
    partial: extensions.some(({ critical }) => critical),
    entries,
  };
}
