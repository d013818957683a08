import type { SignatureFormat } from '../format.ts';
import { createKeyring } from './keyring.ts';
import { readKeys } from './read-keys.ts';
import { checkerFor } from './verify.ts';

/** An SSH signature carries its key, so the checker needs none. */
const ssh: SignatureFormat = { name: 'ssh', createChecker: () => checkerFor('git'), createKeyring, readKeys };

export default ssh;

// For a repository's own signers files, and signatures in other namespaces.
export { readSignersList, type SignersEntry, type SignersList } from './signers-list.ts';
export { checkSshSignature } from './verify.ts';
export { binaryOf } from './wire.ts';
