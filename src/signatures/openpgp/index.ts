import type { SignatureFormat } from '../format.ts';
import { createChecker } from './checker.ts';
import { createKeyring } from './keyring.ts';
import { readKeys } from './read-keys.ts';

const openpgp: SignatureFormat = { name: 'openpgp', createChecker, createKeyring, readKeys };
export default openpgp;

// For keys that a repository holds. This entry loads OpenPGP.js, so import it only when needed.
export { CertificateSet } from './certificate-set.ts';
export { ownSignaturesIn } from './own-signatures.ts';
export { pickCertificates, type PickedCertificate, type Wanted } from './pick-certificates.ts';
export { readRepositoryKeys } from './read-keys.ts';
export { armorShowsRevocation } from './salvage.ts';
export { keyIdOf } from './signer.ts';
export { type BoundKey, granter, sharedRefusal, whyInvalid, whyRevoked, whyTooLate } from './validity.ts';
