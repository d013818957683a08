import { sha256, sha512 } from '@noble/hashes/sha2.js';
import { createSHA256, createSHA512, type IHasher } from 'hash-wasm';

export type Hash = (bytes: Uint8Array) => Uint8Array;
export type Hashes = Record<'sha256' | 'sha512', Hash>;

async function fastest(create: () => Promise<IHasher>, plain: Hash): Promise<Hash> {
  try {
    const hasher = await create();
    return (bytes) => hasher.init().update(bytes).digest('binary');
  } catch {
    // A page's security policy may forbid WebAssembly.
    return plain;
  }
}

let loading: Promise<Hashes> | undefined;

/** Hashes that answer at once. For inputs the size of a commit, WebCrypto's round trip costs more than the hash. */
export function loadHashes(): Promise<Hashes> {
  loading ??= (async () => ({
    sha256: await fastest(createSHA256, sha256),
    sha512: await fastest(createSHA512, sha512),
  }))();
  return loading;
}
