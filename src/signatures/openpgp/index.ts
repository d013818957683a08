import type { SignatureFormat } from '../format.ts';
import { createChecker } from './checker.ts';
import { createKeyring } from './keyring.ts';
import { readKeys } from './read-keys.ts';

const openpgp: SignatureFormat = { name: 'openpgp', createChecker, createKeyring, readKeys };
export default openpgp;
