import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { createSHA1, createSHA256 } from 'hash-wasm';
import type { Bytes } from '../base/bytes.ts';
import type { GitObject, HashAlgorithm, ObjectType } from './repository.ts';

export interface Hasher {
  update(bytes: Uint8Array): void;
  /** Ends this hash and starts the next. */
  digest(): Bytes;
  /** A whole hash at once, where the platform has a faster way for long input. */
  digestLarge?(header: Uint8Array, body: Uint8Array): Bytes;
}

interface NativeHash {
  update(bytes: Uint8Array): NativeHash;
  digest(): Bytes;
}

interface NodeGlobal {
  process?: { getBuiltinModule?(name: 'node:crypto'): { createHash(name: string): NativeHash } };
}

const LARGE_BYTES = 4096;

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

function scriptHasher(hash: HashAlgorithm): Hasher {
  const algorithm = hash === 'sha1' ? sha1 : sha256;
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

/** Node's own hash is several times as fast on a wide tree, but starting one costs as much as hashing a commit. */
function withNativeForLarge(small: Hasher, hash: HashAlgorithm): Hasher {
  const native = (globalThis as NodeGlobal).process?.getBuiltinModule?.('node:crypto');
  if (!native) return small;
  return {
    ...small,
    digestLarge: (header, body) => native.createHash(hash).update(header).update(body).digest(),
  };
}

/**
 * Measured on OpenSSH's pack, WebAssembly is 2.5 to 4.5 times as fast as script, and WebCrypto's promise an object makes
 * it far slower than either. Script serves where a host page's policy refuses WebAssembly.
 */
export async function createHasher(hash: HashAlgorithm): Promise<Hasher> {
  return withNativeForLarge(await wasmHasher(hash).catch(() => scriptHasher(hash)), hash);
}

export async function hashAtOnce(hash: HashAlgorithm, bytes: Bytes): Promise<Bytes> {
  return new Uint8Array(await crypto.subtle.digest(hash === 'sha1' ? 'SHA-1' : 'SHA-256', bytes));
}

const headerBytes = new Uint8Array(32);
/** Views by length, made once: a new array for each header would cost more than hashing a commit. */
const headerViews = Array.from(headerBytes, (_, length) => headerBytes.subarray(0, length));

/** What git puts in front of an object's body. The next call overwrites it. */
function headerOf(type: ObjectType, size: number): Uint8Array {
  const header = `${type} ${size}\0`;
  for (let at = 0; at < header.length; at++) headerBytes[at] = header.charCodeAt(at);
  return headerViews[header.length]!;
}

export function hashHeader(hasher: Hasher, type: ObjectType, size: number): void {
  hasher.update(headerOf(type, size));
}

export function hashObject(hasher: Hasher, { type, body }: GitObject): Bytes {
  if (hasher.digestLarge && body.length >= LARGE_BYTES) return hasher.digestLarge(headerOf(type, body.length), body);
  hashHeader(hasher, type, body.length);
  hasher.update(body);
  return hasher.digest();
}
