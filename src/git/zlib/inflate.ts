import { Damage } from '../damage.ts';
import { HuffmanCode } from './huffman.ts';

// A pack is mostly tiny streams whose length is known only by inflating them. On the 33,063 entries of OpenSSH's history
// without files, this inflater took 100 ms, pako's low-level API 350 ms, and fflate 150 ms; but fflate neither tells
// where a stream ends nor checks its size and checksum. Large and loose objects go through pako: see inflate-stream.ts.

/** What `inflateExactly` returns when the stream goes on past the input. */
export const NEEDS_MORE = -1;

const END_OF_BLOCK = 256;
const LENGTH_ORDER = Uint8Array.of(16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15);
const LENGTH_BITS = Uint8Array.from({ length: 29 }, (_, code) => (code < 8 || code === 28 ? 0 : (code >> 2) - 1));
const LENGTH_BASE = Uint16Array.from(LENGTH_BITS, (bits, code) =>
  code === 28 ? 258 : 3 + (code < 8 ? code : (4 + (code & 3)) << bits),
);
const DISTANCE_BITS = Uint8Array.from({ length: 30 }, (_, code) => (code < 4 ? 0 : (code >> 1) - 1));
const DISTANCE_BASE = Uint16Array.from(DISTANCE_BITS, (bits, code) => 1 + (code < 4 ? code : (2 + (code & 1)) << bits));

function fixedCode(alphabet: number, lengthOf: (symbol: number) => number): HuffmanCode {
  const code = new HuffmanCode(alphabet);
  for (let symbol = 0; symbol < alphabet; symbol++) code.add(symbol, lengthOf(symbol));
  code.finish();
  return code;
}

const FIXED_LITERALS = fixedCode(288, (symbol) => (symbol < 144 ? 8 : symbol < 256 ? 9 : symbol < 280 ? 7 : 8));
const FIXED_DISTANCES = fixedCode(32, () => 5);
const NOTHING = new Uint8Array(0);
const BAD_CODE = 'its compressed data is unreadable';
const TOO_LONG = 'it is longer than it says';

function adler32(bytes: Uint8Array): number {
  let low = 1;
  let high = 0;
  for (let at = 0; at < bytes.length;) {
    // So many bytes cannot carry the sums past 31 bits.
    for (const end = Math.min(at + 3800, bytes.length); at < end; at++) {
      low = (low + bytes[at]!) | 0;
      high = (high + low) | 0;
    }
    low %= 65521;
    high %= 65521;
  }
  return (high << 16) | low;
}

/** Each step returns what is wrong, or null. Input past the end reads as zeros, which the caller notices afterwards. */
class Inflater {
  input: Uint8Array = NOTHING;
  output: Uint8Array = NOTHING;
  at = 0;
  written = 0;
  bits = 0;
  bitCount = 0;
  private readonly lengths = new Uint8Array(19);
  private readonly lengthCode = new HuffmanCode(19);
  private readonly literals = new HuffmanCode(288);
  private readonly distances = new HuffmanCode(32);

  stream(): string | null {
    const header = (this.take(8) << 8) | this.take(8);
    if ((header & 0x8f20) !== 0x0800 || header % 31 !== 0) return 'it is not zlib data';
    for (let isLast = 0; !isLast;) {
      isLast = this.take(1);
      const fault = this.block(this.take(2));
      if (fault !== null) return fault;
    }
    if (this.written < this.output.length) return 'it is shorter than it says';
    this.alignToByte();
    let checksum = 0;
    for (let byte = 0; byte < 4; byte++) checksum = (checksum << 8) | this.take(8);
    this.alignToByte();
    return checksum === adler32(this.output) ? null : 'its zlib checksum is wrong';
  }

  private block(kind: number): string | null {
    if (kind === 0) return this.storedBlock();
    if (kind === 1) return this.codedBlock(FIXED_LITERALS, FIXED_DISTANCES);
    return kind === 2 && this.readCodes() ? this.codedBlock(this.literals, this.distances) : BAD_CODE;
  }

  private refill(): void {
    const { input, at } = this;
    const pair = at + 1 < input.length ? input[at]! | (input[at + 1]! << 8) : at < input.length ? input[at]! : 0;
    this.bits |= pair << this.bitCount;
    this.bitCount += 16;
    this.at += 2;
  }

  /** At most 15 bits. */
  private take(count: number): number {
    if (this.bitCount < count) this.refill();
    const value = this.bits & ((1 << count) - 1);
    this.bits >>= count;
    this.bitCount -= count;
    return value;
  }

  private alignToByte(): void {
    this.at -= this.bitCount >> 3;
    this.bits = this.bitCount = 0;
  }

  private storedBlock(): string | null {
    this.take(this.bitCount & 7);
    const length = this.take(8) | (this.take(8) << 8);
    if ((this.take(8) | (this.take(8) << 8)) !== (length ^ 0xffff)) return BAD_CODE;
    if (this.written + length > this.output.length) return TOO_LONG;
    this.alignToByte();
    this.output.set(this.input.subarray(this.at, (this.at += length)), this.written);
    this.written += length;
    return null;
  }

  private readCodes(): boolean {
    const { lengths, lengthCode, literals, distances } = this;
    const literalCount = this.take(5) + 257;
    const total = literalCount + this.take(5) + 1;
    const given = this.take(4) + 4;
    if (literalCount > 286 || total - literalCount > 30) return false;
    for (let at = 0; at < 19; at++) lengths[LENGTH_ORDER[at]!] = at < given ? this.take(3) : 0;
    lengthCode.clear();
    for (let symbol = 0; symbol < 19; symbol++) lengthCode.add(symbol, lengths[symbol]!);
    if (!lengthCode.finish()) return false;

    literals.clear();
    distances.clear();
    for (let symbol = 0, length = -1; symbol < total;) {
      if (this.bitCount < 7) this.refill();
      const entry = lengthCode.table[this.bits & lengthCode.mask]!;
      if (entry === 0) return false;
      this.take(entry & 15);
      const step = entry >> 4;
      if (step !== 16) length = step < 16 ? step : 0;
      const end = symbol + (step < 16 ? 1 : step === 18 ? 11 + this.take(7) : 3 + this.take(step - 14));
      if (length < 0 || end > total) return false;
      if (length === 0) symbol = end;
      for (; symbol < end; symbol++) {
        if (symbol < literalCount) literals.add(symbol, length);
        else distances.add(symbol - literalCount, length);
      }
    }
    return literals.finish() && distances.finish();
  }

  /** The hot loop: literals are decoded from local variables, and only matches go through the fields. */
  private codedBlock(literals: HuffmanCode, distances: HuffmanCode): string | null {
    const { input, output } = this;
    const { table, mask } = literals;
    const lastPair = input.length - 1;
    for (;;) {
      let { at, bits, bitCount, written } = this;
      let entry: number;
      for (;;) {
        if (bitCount < 15) {
          bits |= (at < lastPair ? input[at]! | (input[at + 1]! << 8) : at === lastPair ? input[at]! : 0) << bitCount;
          bitCount += 16;
          at += 2;
        }
        entry = table[bits & mask]! || literals.decodeLong(bits);
        bits >>= entry & 15;
        bitCount -= entry & 15;
        if (entry >= END_OF_BLOCK << 4 || entry === 0 || written === output.length) break;
        output[written++] = entry >> 4;
      }
      this.at = at;
      this.bits = bits;
      this.bitCount = bitCount;
      this.written = written;
      const symbol = entry >> 4;
      if (symbol === END_OF_BLOCK) return null;
      if (entry === 0 || symbol > 285) return BAD_CODE;
      const fault = symbol < END_OF_BLOCK ? TOO_LONG : this.copyMatch(symbol - 257, distances);
      if (fault !== null) return fault;
    }
  }

  private copyMatch(lengthCode: number, distances: HuffmanCode): string | null {
    const { output, written } = this;
    const length = LENGTH_BASE[lengthCode]! + this.take(LENGTH_BITS[lengthCode]!);
    if (this.bitCount < 15) this.refill();
    const entry = distances.table[this.bits & distances.mask]! || distances.decodeLong(this.bits);
    const code = entry >> 4;
    if (entry === 0 || code > 29) return BAD_CODE;
    this.take(entry & 15);
    const distance = DISTANCE_BASE[code]! + this.take(DISTANCE_BITS[code]!);
    const end = written + length;
    if (distance > written) return BAD_CODE;
    if (end > output.length) return TOO_LONG;
    for (let to = written; to < end; to++) output[to] = output[to - distance]!;
    this.written = end;
    return null;
  }
}

const inflater = new Inflater();

/**
 * Inflates the zlib stream at `start`, which must fill `output` exactly. Returns where the stream ends, or `NEEDS_MORE`.
 */
export function inflateExactly(input: Uint8Array, start: number, output: Uint8Array): number {
  inflater.input = input;
  inflater.output = output;
  inflater.at = start;
  inflater.written = inflater.bits = inflater.bitCount = 0;
  const fault = inflater.stream();
  inflater.input = inflater.output = NOTHING;
  if (inflater.at > input.length) return NEEDS_MORE;
  if (fault !== null) throw new Damage(fault);
  return inflater.at;
}
