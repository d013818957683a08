import { Damage } from '../damage.ts';
import { viewOf } from '../slices.ts';
import { adler32 } from './adler32.ts';
import { HuffmanCode } from './huffman.ts';

// A pack is mostly tiny streams whose length is known only by inflating them. On the entries of OpenSSH's history
// without files, pako's low-level API takes over three times as long as this inflater. fflate is closer, but neither
// tells where a stream ends nor checks its size and checksum.
// Large and loose objects go through pako: see inflate-stream.ts.

/** What `inflateExactly` returns when the stream goes on past the input. */
export const NEEDS_MORE = -1;

/** Positions are counted in bits, and must stay within 31. */
const MOST_STREAM_BYTES = 2 ** 27 + 2 ** 20;
const END_OF_BLOCK = 256;
const LENGTH_ORDER = Uint8Array.of(16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15);
/** How many code lengths each symbol of a block's header stands for: a base, and so many bits that add to it. */
const RUN_BITS = Uint8Array.from({ length: 19 }, (_, code) => [2, 3, 7][code - 16] ?? 0);
const RUN_BASE = Uint8Array.from({ length: 19 }, (_, code) => [3, 3, 11][code - 16] ?? 1);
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
const NO_VIEW = new DataView(NOTHING.buffer);
/** A longer match is worth a call. */
const SHORT_MATCH = 128;
const BAD_CODE = 'its compressed data is unreadable';
const TOO_LONG = 'it is longer than it says';

/** The last bytes of the input, as if zeros followed. */
function tailAt(input: Uint8Array, at: number): number {
  let bits = 0;
  for (let byte = input.length - 1; byte >= at; byte--) bits = (bits << 8) | input[byte]!;
  return bits;
}

/** Each step returns what is wrong, or null. Input past the end reads as zeros, which the caller notices afterwards. */
class Inflater {
  input: Uint8Array = NOTHING;
  output: Uint8Array = NOTHING;
  view: DataView = NO_VIEW;
  outputView: DataView = NO_VIEW;
  /** Where the stream starts in the input, and how many of its bits have been read. */
  start = 0;
  bit = 0;
  written = 0;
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
    return checksum === adler32(this.outputView) ? null : 'its zlib checksum is wrong';
  }

  private block(kind: number): string | null {
    if (kind === 0) return this.storedBlock();
    if (kind === 1) return this.codedBlock(FIXED_LITERALS, FIXED_DISTANCES);
    return kind === 2 && this.readCodes() ? this.codedBlock(this.literals, this.distances) : BAD_CODE;
  }

  /** At least 25 bits. Loading them afresh is faster than a buffer, whose refills the processor cannot predict. */
  private bitsAt(bit: number): number {
    const at = this.start + (bit >> 3);
    return (at + 4 <= this.input.length ? this.view.getInt32(at, true) : tailAt(this.input, at)) >> (bit & 7);
  }

  private take(count: number): number {
    const value = this.bitsAt(this.bit) & ((1 << count) - 1);
    this.bit += count;
    return value;
  }

  private alignToByte(): void {
    this.bit = (this.bit + 7) & ~7;
  }

  private storedBlock(): string | null {
    this.alignToByte();
    const length = this.take(16);
    if (this.take(16) !== (length ^ 0xffff)) return BAD_CODE;
    if (this.written + length > this.output.length) return TOO_LONG;
    const at = this.start + (this.bit >> 3);
    this.output.set(this.input.subarray(at, at + length), this.written);
    this.bit += length * 8;
    this.written += length;
    return null;
  }

  private readCodes(): boolean {
    const { lengths, lengthCode } = this;
    const literalCount = this.take(5) + 257;
    const total = literalCount + this.take(5) + 1;
    const given = this.take(4) + 4;
    if (literalCount > 286 || total - literalCount > 30) return false;
    for (let at = 0; at < 19; at++) lengths[LENGTH_ORDER[at]!] = at < given ? this.take(3) : 0;
    lengthCode.clear();
    for (let symbol = 0; symbol < 19; symbol++) lengthCode.add(symbol, lengths[symbol]!);
    return lengthCode.finish() && this.readLengths(literalCount, total);
  }

  /** A block's header is a third of the cost of a small object, so this keeps its state in local variables. */
  private readLengths(literalCount: number, total: number): boolean {
    const { literals, distances, view, start } = this;
    const { table, mask } = this.lengthCode;
    const lastWord = this.input.length - 4;
    let { bit } = this;
    let symbol = 0;
    literals.clear();
    distances.clear();
    for (let length = -1; symbol < total;) {
      const at = start + (bit >> 3);
      const bits = at <= lastWord ? view.getInt32(at, true) >> (bit & 7) : this.bitsAt(bit);
      const entry = table[bits & mask]!;
      const step = entry >> 4;
      bit += entry & 15;
      if (entry === 0) break;
      if (step < 16 && symbol < literalCount) {
        literals.add(symbol++, (length = step));
        continue;
      }
      const runBits = RUN_BITS[step]!;
      const end = symbol + RUN_BASE[step]! + ((bits >> (entry & 15)) & ((1 << runBits) - 1));
      bit += runBits;
      if (step !== 16) length = step < 16 ? step : 0;
      if (length < 0 || end > total) break;
      if (length === 0) symbol = end;
      for (; symbol < end; symbol++) {
        if (symbol < literalCount) literals.add(symbol, length);
        else distances.add(symbol - literalCount, length);
      }
    }
    this.bit = bit;
    return symbol === total && literals.finish() && distances.finish();
  }

  /** The hot loop, which keeps its state in local variables. */
  private codedBlock(literals: HuffmanCode, distances: HuffmanCode): string | null {
    const { output, outputView, view, start } = this;
    const { table, mask } = literals;
    const lastWord = this.input.length - 4;
    const size = output.length;
    let { bit, written } = this;
    let fault: string | null = BAD_CODE;
    for (;;) {
      const at = start + (bit >> 3);
      let bits = at <= lastWord ? view.getInt32(at, true) >> (bit & 7) : this.bitsAt(bit);
      let entry = table[bits & mask]!;
      // The bits at hand hold a short code and any other.
      if (entry !== 0 && entry < END_OF_BLOCK << 4 && written < size) {
        output[written++] = entry >> 4;
        bit += entry & 15;
        bits >>= entry & 15;
        entry = table[bits & mask]!;
      }
      if (entry === 0 && (entry = literals.decodeLong(bits)) === 0) break;
      bit += entry & 15;
      const symbol = entry >> 4;
      if (symbol < END_OF_BLOCK && written < size) {
        output[written++] = symbol;
        continue;
      }
      if (symbol <= END_OF_BLOCK) fault = symbol === END_OF_BLOCK ? null : TOO_LONG;
      if (symbol <= END_OF_BLOCK || symbol > 285) break;

      bits = this.bitsAt(bit);
      const lengthBits = LENGTH_BITS[symbol - 257]!;
      const end = written + LENGTH_BASE[symbol - 257]! + (bits & ((1 << lengthBits) - 1));
      bits >>= lengthBits;
      entry = distances.table[bits & distances.mask]! || distances.decodeLong(bits);
      bit += lengthBits + (entry & 15);
      if (entry === 0 || entry >> 4 > 29) break;
      const distanceBits = DISTANCE_BITS[entry >> 4]!;
      const distance = DISTANCE_BASE[entry >> 4]! + (this.bitsAt(bit) & ((1 << distanceBits) - 1));
      bit += distanceBits;
      if (end > size && distance <= written) fault = TOO_LONG;
      if (end > size || distance > written) break;
      if (end - written > SHORT_MATCH && end - written <= distance) {
        output.copyWithin(written, written - distance, end - distance);
        written = end;
      } else if (distance >= 4 && end + 8 <= size) {
        // What this writes past the match's end is overwritten later.
        for (; written < end; written = (written + 8) | 0) {
          outputView.setInt32(written, outputView.getInt32(written - distance, true), true);
          outputView.setInt32(written + 4, outputView.getInt32(written + 4 - distance, true), true);
        }
        written = end;
      } else for (; written < end; written++) output[written] = output[written - distance]!;
    }
    this.bit = bit;
    this.written = written;
    return fault;
  }
}

const inflater = new Inflater();
const views = new WeakMap<Uint8Array, DataView>();

/**
 * Inflates the zlib stream at `start`, which must fill `output` exactly. Returns where the stream ends, or `NEEDS_MORE`.
 */
export function inflateExactly(input: Uint8Array, start: number, output: Uint8Array): number {
  if (input.length - start > MOST_STREAM_BYTES) input = input.subarray(0, start + MOST_STREAM_BYTES);
  let view = views.get(input);
  if (!view) views.set(input, (view = viewOf(input)));
  inflater.input = input;
  inflater.view = view;
  inflater.output = output;
  inflater.outputView = viewOf(output);
  inflater.start = start;
  inflater.written = inflater.bit = 0;
  const fault = inflater.stream();
  inflater.input = inflater.output = NOTHING;
  inflater.view = inflater.outputView = NO_VIEW;
  const end = start + ((inflater.bit + 7) >> 3);
  if (end > input.length) return NEEDS_MORE;
  if (fault !== null) throw new Damage(fault);
  return end;
}
