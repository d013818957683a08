import { createSHA1, createSHA256 } from 'hash-wasm';
import { type Bytes, encodeBinary } from '../base/bytes.ts';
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

/** WebCrypto cannot hash in pieces, and costs a promise an object. A host page's policy may refuse WebAssembly. */
export function createHasher(hash: HashAlgorithm): Promise<Hasher> {
  return wasmHasher(hash).catch(() => scriptHasher(hash));
}

/** What git hashes in front of an object's body. */
export function objectHeader(type: ObjectType, size: number): Bytes {
  return encodeBinary(`${type} ${size}\0`);
}

export function hashObject(hasher: Hasher, { type, body }: GitObject): Bytes {
  hasher.update(objectHeader(type, body.length));
  hasher.update(body);
  return hasher.digest();
}
