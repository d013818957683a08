import type { SignatureFormat } from '../format.ts';
import { createChecker } from './checker.ts';
import { createKeyring } from './keyring.ts';
import { readKeys } from './read-keys.ts';

const x509: SignatureFormat = { name: 'x509', createChecker, createKeyring, readKeys };

export default x509;
