import { allocate } from '../../base/allocate.ts';
import { type Bytes, decodeBinary, equalBytes } from '../../base/bytes.ts';
import type { Check, GoodSignature } from '../check.ts';
import { type Hashes, loadHashes } from '../crypto/hashes.ts';
import type { Checker } from '../format.ts';
import { checkIssuance, type Credential, readCredential } from './credential.ts';
import { readEnvelope, signedPrefix } from './envelope.ts';
import { FIDO_PIN, FIDO_TOUCH, importKey, readKeySignature, type Verify } from './key-signature.ts';
import type { PublicKey } from './public-key.ts';
import { signerOf } from './signer.ts';
import { causeOf, Malformed, quoted, Unsupported } from './wire.ts';

const STRONG_RSA_BITS = 2048;
const MAX_CACHED_KEYS = 4096;

/** A validated key, with the answers that all its signatures share. */
interface ReadyKey {
  key: PublicKey;
  verify: Verify;
  /** By the FIDO flags of touch and PIN. */
  good: Map<number, GoodSignature>;
  mismatch: Check;
}

function failure(error: unknown, key: string | null): Check {
  const [format, cause] = ['ssh' as const, causeOf(error)];
  return error instanceof Unsupported
    ? { status: 'unverifiable', reason: 'unsupported', format, key, detail: `It cannot be checked: ${cause}.` }
    : { status: 'invalid', reason: 'malformed', format, key, detail: `The SSH signature is malformed: ${cause}.` };
}

function badSignature(key: PublicKey, detail: string): Check {
  return { status: 'invalid', reason: 'bad-signature', format: 'ssh', key: key.fingerprint, detail };
}

function weaknessOf({ key, issuance }: Credential, issuedWith: string | null): string | null {
  const isShort = ({ material }: PublicKey): boolean => material.scheme === 'rsa' && material.bits < STRONG_RSA_BITS;
  if (isShort(key)) return key.algorithm;
  if (issuance && isShort(issuance.authority)) return `${issuance.authority.algorithm} in the certificate's authority`;
  return issuedWith === 'ssh-rsa' ? 'SHA-1 in the certificate' : null;
}

async function prepareKey(blob: Bytes): Promise<ReadyKey | Check> {
  let credential: Credential | undefined;
  try {
    credential = readCredential(blob);
    const { key } = credential;
    const verify = await importKey(key);
    const weakness = weaknessOf(credential, await checkIssuance(credential));
    const signer = signerOf(credential);
    const good = new Map<number, GoodSignature>();
    for (const flags of key.application === null ? [0] : [0, FIDO_TOUCH, FIDO_PIN, FIDO_TOUCH | FIDO_PIN]) {
      const fido = key.application === null ? null : { touch: !!(flags & FIDO_TOUCH), pin: !!(flags & FIDO_PIN) };
      good.set(flags, { status: 'good', format: 'ssh', signer, signedAt: null, weakness, fido });
    }
    return { key, verify, good, mismatch: badSignature(key, 'The signature does not match the signed content.') };
  } catch (error) {
    return failure(error, credential?.key.fingerprint ?? null);
  }
}

/** Checks the signatures of one namespace. Each key is parsed, validated and imported once. */
class SshChecker implements Checker {
  private readonly keys = new Map<string, ReadyKey | Check | Promise<ReadyKey | Check>>();
  /** By a key's last byte. A few keys sign most of a history, and comparing one costs less than naming it. */
  private readonly recent = new Array<{ blob: Bytes; name: string } | null>(256).fill(null);
  private readonly prefixes: Record<keyof Hashes, Bytes>;

  constructor(
    private readonly namespace: string,
    private readonly hashes: Hashes,
  ) {
    this.prefixes = { sha256: signedPrefix(namespace, 'sha256'), sha512: signedPrefix(namespace, 'sha512') };
  }

  async check(armored: Bytes, payload: Bytes): Promise<Check> {
    let fingerprint: string | null = null;
    try {
      const envelope = readEnvelope(armored);
      const found = this.keyFor(envelope.key);
      const ready = found instanceof Promise ? await found : found;
      if ('status' in ready) return ready;
      fingerprint = ready.key.fingerprint;
      if (envelope.namespace !== this.namespace) {
        const made = quoted(envelope.namespace);
        return badSignature(ready.key, `The signature was made for the namespace ${made}, not "${this.namespace}".`);
      }
      const signature = readKeySignature(envelope.signature, ready.key);
      if (signature.algorithm === 'ssh-rsa') throw new Malformed('the format forbids RSA with SHA-1 ("ssh-rsa")');
      const message = this.messageFor(envelope.hash, payload);
      // The rest of a batch is taken apart first: parsing and verifying in turns evict each other from the caches.
      await Promise.resolve();
      if (!(await ready.verify(signature, message))) return ready.mismatch;
      return ready.good.get((signature.fido?.[0] ?? 0) & (FIDO_TOUCH | FIDO_PIN))!;
    } catch (error) {
      return failure(error, fingerprint);
    }
  }

  private keyFor(blob: Bytes): ReadyKey | Check | Promise<ReadyKey | Check> {
    const name = this.nameOf(blob);
    const cached = this.keys.get(name);
    if (cached) return cached;
    if (this.keys.size >= MAX_CACHED_KEYS) this.keys.clear();
    const pending = prepareKey(blob.slice()).then((ready) => {
      this.keys.set(name, ready);
      return ready;
    });
    this.keys.set(name, pending);
    return pending;
  }

  private nameOf(blob: Bytes): string {
    const slot = blob[blob.length - 1] ?? 0;
    const known = this.recent[slot];
    if (known && equalBytes(blob, known.blob)) return known.name;
    return (this.recent[slot] = { blob: blob.slice(), name: decodeBinary(blob) }).name;
  }

  private messageFor(hash: string, payload: Bytes): Bytes {
    if (hash !== 'sha512' && hash !== 'sha256') throw new Unsupported(`the hash ${quoted(hash)} is not supported`);
    const prefix = this.prefixes[hash];
    const digest = this.hashes[hash](payload);
    const message = allocate(prefix.length + digest.length);
    message.set(prefix);
    message.set(digest, prefix.length);
    return message;
  }
}

const checkers = new Map<string, Promise<Checker>>();

export function checkerFor(namespace: string): Promise<Checker> {
  const checker = checkers.get(namespace) ?? loadHashes().then((hashes) => new SshChecker(namespace, hashes));
  checkers.set(namespace, checker);
  return checker;
}

/** Whether an armored SSH signature was made over `payload` for `namespace`. It says nothing of authority. */
export async function checkSshSignature(signature: Bytes, payload: Bytes, namespace: string): Promise<Check> {
  return (await checkerFor(namespace)).check(signature, payload);
}
