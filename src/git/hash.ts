import { sha1 } from '@noble/hashes/legacy.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { createSHA1, createSHA256 } from 'hash-wasm';
import { type Bytes, encodeBinary } from '../base/bytes.ts';
import type { GitObject, HashAlgorithm, ObjectType } from './repository.ts';

export interface Hasher {
  update(bytes: Uint8Array): void;
  /** Ends this hash and starts the next. */
  digest(): Bytes;
  /** A whole hash in one call, where the platform has that. */
  digestWhole?(bytes: Uint8Array): Bytes;
}

interface Incremental {
  update(bytes: Uint8Array): unknown;
  digest(): Uint8Array;
}

interface NodeCrypto {
  createHash(name: string): Incremental;
  hash(name: string, bytes: Uint8Array, encoding: 'latin1'): string;
}

interface NodeGlobal {
  process?: { getBuiltinModule?(name: 'node:crypto'): NodeCrypto };
}

function restarting(create: () => Incremental): Hasher {
  let state: Incremental | null = null;
  return {
    update: (bytes) => void (state ??= create()).update(bytes),
    digest() {
      const digest = (state ?? create()).digest();
      state = null;
      return new Uint8Array(digest);
    },
  };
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

function scriptHasher(hash: HashAlgorithm): Hasher {
  return restarting((hash === 'sha1' ? sha1 : sha256).create);
}

function nodeHasher(node: NodeCrypto, hash: HashAlgorithm): Hasher {
  return {
    ...restarting(() => node.createHash(hash)),
    // As text, since a `Buffer` costs Node as much as the hash of a commit does.
    digestWhole: (bytes) => encodeBinary(node.hash(hash, bytes, 'latin1')),
  };
}

/**
 * Measured on OpenSSH's pack, WebAssembly is 2.5 to 4.5 times as fast as script, and WebCrypto's promise an object makes
 * it far slower than either. Script serves where a host page's policy refuses WebAssembly.
 */
export async function createHasher(hash: HashAlgorithm): Promise<Hasher> {
  const node = (globalThis as NodeGlobal).process?.getBuiltinModule?.('node:crypto');
  return node ? nodeHasher(node, hash) : wasmHasher(hash).catch(() => scriptHasher(hash));
}

const HEADER_BYTES = 32;
/** An object up to this size is copied behind its header, which costs less than a second call. */
const JOINED_BYTES = 64 * 1024;
const joined = new Uint8Array(HEADER_BYTES + JOINED_BYTES);

/** Writes what git puts in front of an object's body, and returns its length. */
function writeHeader(type: ObjectType, size: number): number {
  const digits = String(size);
  let length = 0;
  for (let at = 0; at < type.length; at++) joined[length++] = type.charCodeAt(at);
  joined[length++] = 32;
  for (let at = 0; at < digits.length; at++) joined[length++] = digits.charCodeAt(at);
  joined[length++] = 0;
  return length;
}

export function hashHeader(hasher: Hasher, type: ObjectType, size: number): void {
  hasher.update(joined.subarray(0, writeHeader(type, size)));
}

export function hashObject(hasher: Hasher, { type, body }: GitObject): Bytes {
  if (body.length > JOINED_BYTES) {
    hashHeader(hasher, type, body.length);
    hasher.update(body);
    return hasher.digest();
  }
  const start = writeHeader(type, body.length);
  joined.set(body, start);
  const whole = new Uint8Array(joined.buffer, 0, start + body.length);
  if (hasher.digestWhole) return hasher.digestWhole(whole);
  hasher.update(whole);
  return hasher.digest();
}
