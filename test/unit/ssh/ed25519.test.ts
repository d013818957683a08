import { createHash } from 'node:crypto';
import { ED25519_TORSION_SUBGROUP } from '@noble/curves/ed25519.js';
import { Point } from '@noble/ed25519';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { importEd25519 } from '../../../src/signatures/crypto/ed25519.ts';

const { n: ORDER, p: PRIME } = Point.CURVE();
const TORSION = ED25519_TORSION_SUBGROUP.map((hex) => Point.fromHex(hex));
const OF_ORDER_8 = TORSION.find((point) => !point.double().double().is0());
const SECRET = 123456789n;
const KEY = Point.BASE.multiply(SECRET);
const MESSAGE = Uint8Array.of(1, 2, 3);

const encode = (number) => new Uint8Array(Buffer.from(number.toString(16).padStart(64, '0'), 'hex').reverse());

/** Signs by the book, but with whatever points it is given. */
function signWith({ key = KEY, nonce = 42n, r = Point.BASE.multiply(nonce), message = MESSAGE, addToS = 0n } = {}) {
  const digest = createHash('sha512').update(r.toBytes()).update(key.toBytes()).update(message).digest();
  const k = BigInt(`0x${digest.reverse().toString('hex')}`) % ORDER;
  return { k, signature: Uint8Array.of(...r.toBytes(), ...encode(((nonce + k * SECRET) % ORDER) + addToS)) };
}

describe.each(['WebCrypto', 'the fallback'])('Ed25519 with %s', (backend) => {
  let native;
  beforeEach(() => {
    native = vi.spyOn(crypto.subtle, 'verify');
    if (backend !== 'WebCrypto') vi.spyOn(crypto.subtle, 'importKey').mockRejectedValue(new Error('Unrecognized name'));
  });
  afterEach(() => vi.restoreAllMocks());

  const accepts = async (key, { signature }, message = MESSAGE) =>
    (await importEd25519(key.toBytes()))(signature, message);

  it('accepts a signature for its message only', async () => {
    expect(await accepts(KEY, signWith())).toBe(true);
    expect(await accepts(KEY, signWith(), Uint8Array.of(9))).toBe(false);
    expect(await accepts(KEY, { signature: signWith().signature.subarray(1) })).toBe(false);
    expect(native.mock.calls.length > 0).toBe(backend === 'WebCrypto');
  });

  it('refuses every key of small order, and keys that are not canonical', async () => {
    const keys = [...TORSION.map((point) => point.toBytes()), encode(PRIME), encode(PRIME + 1n), encode(PRIME + 3n)];
    for (const key of keys) {
      expect(await importEd25519(key)).toBeNull();
      expect(await importEd25519(key.with(31, key[31] ^ 0x80))).toBeNull();
    }
  });

  it('accepts nothing for a key that is off the curve', async () => {
    expect(await (await importEd25519(encode(2n)))(signWith().signature, MESSAGE)).toBe(false);
  });

  it('refuses an S that is not reduced', async () => {
    expect(await accepts(KEY, signWith({ addToS: ORDER }))).toBe(false);
  });

  it('refuses an R of small or mixed order', async () => {
    expect(await accepts(KEY, signWith({ nonce: 0n, r: Point.ZERO }))).toBe(false);
    expect(await accepts(KEY, signWith({ r: Point.BASE.multiply(42n).add(OF_ORDER_8) }))).toBe(false);
  });

  it('holds a key of mixed order to the exact equation', async () => {
    const key = KEY.add(OF_ORDER_8);
    const outcomes = new Set();
    for (let nonce = 1n; outcomes.size < 2; nonce++) {
      const signed = signWith({ key, nonce });
      outcomes.add(signed.k % 8n === 0n);
      expect(await accepts(key, signed)).toBe(signed.k % 8n === 0n);
    }
  });
});
