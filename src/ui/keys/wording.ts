import { utcTime } from '../../base/wording.ts';
import type { KeyItem, KeyKind } from '../../signatures/key-item.ts';
import type { KeyRole } from '../../trust/keys/auditor-key.ts';

export const KIND_NAMES: Record<KeyKind, string> = {
  'ssh-key': 'SSH key',
  'ssh-signer': 'SSH signer',
  'ssh-authority': 'SSH authority',
  'ssh-certificate': 'SSH certificate',
  'ssh-krl': 'SSH revocations',
  'ssh-fingerprint': 'SSH fingerprint',
  'openpgp-fingerprint': 'OpenPGP fingerprint',
  'openpgp-key': 'OpenPGP key',
  'openpgp-revocation': 'OpenPGP revocation',
  'x509-certificate': 'X.509',
  'x509-crl': 'X.509 revocations',
  'sigstore-identity': 'Sigstore identity',
  'sigstore-root': 'Sigstore root',
};

export const ROLES: Record<KeyRole, { name: string; meaning: string }> = {
  trusted: { name: 'Trusted', meaning: 'Its signatures count.' },
  known: { name: 'Only known', meaning: 'Its signatures can be checked, but you do not vouch for them.' },
  revoked: { name: 'Revoked', meaning: 'None of its signatures counts, whoever else trusts it.' },
};

export function titleOf(item: KeyItem): string {
  if (item.kind === 'sigstore-identity') return `${item.identities[0]}, ${item.description}`;
  return item.identities.find((name) => name !== '*') ?? item.description;
}

export function validityOf({ validFrom, validUntil }: KeyItem): string {
  const from = validFrom === null ? null : `From ${utcTime(validFrom)}`;
  if (validUntil === null) return from ? `${from}, with no end` : 'No limit';
  return `${from ? `${from} until` : 'Until'} ${utcTime(validUntil)}`;
}
