import { createSHA1, createSHA256 } from 'hash-wasm';
import type { Bytes } from '../base/bytes.ts';
import type { GitObject, HashAlgorithm, ObjectType } from './repository.ts';

export interface Hasher {
  update(bytes: Uint8Array): void;
  /** Ends this hash and starts the next. */
  digest(): Bytes;
}

async function wasmHasher(hash: HashAlgorithm): Promise<Hasher> {
  const state = await (hash === 'sha1' ? createSHA1() : createSHA256());
  return {
    update: (bytes) => void state.update(bytes),
    digest() {
      const digest = state.digest('binary') as Bytes;
      state.init();
      return digest;
    },
  };
}

async function scriptHasher(hash: HashAlgorithm): Promise<Hasher> {
  const algorithm =
    hash === 'sha1' ? (await import('@noble/hashes/legacy.js')).sha1 : (await import('@noble/hashes/sha2.js')).sha256;
  let state = algorithm.create();
  return {
    update: (bytes) => void state.update(bytes),
    digest() {
      const digest = state.digest() as Bytes;
      state = algorithm.create();
      return digest;
    },
  };
}

/**
 * Measured on OpenSSH's pack, WebAssembly is 2.5 to 4.5 times as fast as script, and WebCrypto's promise an object makes
 * it far slower than either. Script serves where a host page's policy refuses WebAssembly.
 */
export function createHasher(hash: HashAlgorithm): Promise<Hasher> {
  return wasmHasher(hash).catch(() => scriptHasher(hash));
}

const headerBytes = new Uint8Array(32);
/** Views by length, made once: a new array for each header would cost more than hashing a commit. */
const headerViews = Array.from(headerBytes, (_, length) => headerBytes.subarray(0, length));

/** Hashes what git puts in front of an object's body. */
export function hashHeader(hasher: Hasher, type: ObjectType, size: number): void {
  const header = `${type} ${size}\0`;
  for (let at = 0; at < header.length; at++) headerBytes[at] = header.charCodeAt(at);
  hasher.update(headerViews[header.length]!);
}

export function hashObject(hasher: Hasher, { type, body }: GitObject): Bytes {
  hashHeader(hasher, type, body.length);
  hasher.update(body);
  return hasher.digest();
}
