import type { SignatureFormatName } from '../../signatures/check.ts';
import type { Authority } from '../../trust/ruling.ts';

export const FORMAT_NAMES: Record<SignatureFormatName, string> = { ssh: 'SSH', openpgp: 'OpenPGP', x509: 'X.509' };

export const AUTHORITY_NAMES: Record<Authority, string> = {
  auditor: 'Keys given to this audit',
  chain: "The repository's chain of trust",
  shiplog: 'The shiplog roster',
};
