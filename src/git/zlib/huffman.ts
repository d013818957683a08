const MAX_BITS = 15;
const TABLE_BITS = 9;

const REVERSED = Uint16Array.from({ length: 1 << TABLE_BITS }, (_, code) => {
  let reversed = 0;
  for (let bit = 0; bit < TABLE_BITS; bit++) reversed |= ((code >> bit) & 1) << (TABLE_BITS - 1 - bit);
  return reversed;
});

/**
 * A prefix code of RFC 1951, rebuilt in place for each block. A decoded entry is `symbol << 4 | length in bits`; 0 means
 * that there is none.
 */
export class HuffmanCode {
  /** Entries of the short codes, by the next bits of input under `mask`. */
  readonly table = new Uint16Array(1 << TABLE_BITS);
  mask = 0;
  private readonly counts = new Int32Array(MAX_BITS + 1);
  /** For each length, a row of the symbols that have it. */
  private readonly symbols: Uint16Array;

  constructor(private readonly alphabet: number) {
    this.symbols = new Uint16Array((MAX_BITS + 1) * alphabet);
  }

  clear(): void {
    for (let length = 0; length <= MAX_BITS; length++) this.counts[length] = 0;
  }

  /** Symbols must come in rising order. */
  add(symbol: number, length: number): void {
    this.symbols[length * this.alphabet + this.counts[length]!++] = symbol;
  }

  /** False where zlib refuses the code: it is overfull, or has gaps and more than one symbol. */
  finish(): boolean {
    const { counts, table, symbols } = this;
    let longest = 0;
    let unused = 1;
    for (let length = 1; length <= MAX_BITS; length++) {
      unused = unused * 2 - counts[length]!;
      if (unused < 0) return false;
      if (counts[length]! > 0) longest = length;
    }
    if (unused > 0 && longest > 1) return false;

    const bits = Math.min(longest, TABLE_BITS);
    table[0] = 0;
    for (let length = 1, code = 0; length <= bits; length++, code <<= 1) {
      // The entries of shorter codes repeat in the half that this length adds.
      const half = 1 << (length - 1);
      if (half > 16) table.copyWithin(half, 0, half);
      else for (let at = 0; at < half; at++) table[half + at] = table[at]!;
      const row = length * this.alphabet;
      for (let at = row, end = row + counts[length]!; at < end; at++) {
        table[REVERSED[code++ << (TABLE_BITS - length)]!] = (symbols[at]! << 4) | length;
      }
    }
    this.mask = (1 << bits) - 1;
    return true;
  }

  /** The entry for bits that `table` has none for. */
  decodeLong(bits: number): number {
    for (let length = 1, code = 0, first = 0; length <= MAX_BITS; length++) {
      code = (code << 1) | ((bits >> (length - 1)) & 1);
      const count = this.counts[length]!;
      if (code - first < count) return (this.symbols[length * this.alphabet + code - first]! << 4) | length;
      first = (first + count) << 1;
    }
    return 0;
  }
}
