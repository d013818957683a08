import type { SignatureFormat } from '../format.ts';
import { createKeyring } from './keyring.ts';
import { readKeys } from './read-keys.ts';
import { checkerFor } from './verify.ts';

/** An SSH signature carries its key, so the checker needs none. */
const ssh: SignatureFormat = { name: 'ssh', createChecker: () => checkerFor('git'), createKeyring, readKeys };

export default ssh;
