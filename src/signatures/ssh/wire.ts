import { type Bytes, concatBytes, decodeBinary, decodeUtf8, encodeBinary, encodeUtf8 } from '../../base/bytes.ts';
import { visible } from '../../base/wording.ts';

/** Bytes or text that OpenSSH refuses. The message is a clause: "it is cut short". */
export class Malformed extends Error {}

/** Something well formed, for all we know, that needs an algorithm or version that we lack. */
export class Unsupported extends Malformed {}

/** The clause of a `Malformed`. Any other error is a bug, and goes on. */
export function causeOf(error: unknown): string {
  if (error instanceof Malformed) return error.message;
  throw error;
}

/** OpenSSH compares bytes, so text is held one character a byte until it is shown. */
export function readable(binaryText: string): string {
  return decodeUtf8(encodeBinary(binaryText));
}

export function binaryOf(text: string): string {
  return decodeBinary(encodeUtf8(text));
}

/** Hostile text, fit for a message. */
export function quoted(binaryText: string): string {
  return `"${visible(readable(binaryText.slice(0, 60)))}${binaryText.length > 60 ? '…' : ''}"`;
}

/** Reads the SSH wire format of RFC 4251. Every method throws `Malformed` rather than read past the end. */
export class WireReader {
  constructor(
    private readonly bytes: Bytes,
    public offset = 0,
  ) {}

  get done(): boolean {
    return this.offset === this.bytes.length;
  }

  byte(): number {
    return this.bytes[this.advance(1)]!;
  }

  uint32(): number {
    const { bytes } = this;
    const at = this.advance(4);
    return ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0;
  }

  uint64(): bigint {
    return (BigInt(this.uint32()) << 32n) | BigInt(this.uint32());
  }

  fixed(length: number): Bytes {
    return this.bytes.subarray(this.advance(length), this.offset);
  }

  string(): Bytes {
    return this.fixed(this.uint32());
  }

  /** Returns where it started. */
  skipString(): number {
    return this.advance(this.uint32());
  }

  nested(): WireReader {
    return new WireReader(this.string());
  }

  /** One character a byte. OpenSSH drops a final NUL and refuses any other. */
  text(): string {
    const text = decodeBinary(this.bytes, this.skipString(), this.offset);
    const nul = text.indexOf('\0');
    if (nul < 0) return text;
    if (nul < text.length - 1) throw new Malformed('a name holds a NUL byte');
    return text.slice(0, nul);
  }

  /** Big-endian, without leading zeros. */
  positiveInteger(): Bytes {
    const digits = this.string();
    if ((digits[0] ?? 0) >= 0x80) throw new Malformed('a number is negative');
    const first = digits.findIndex((digit) => digit !== 0);
    return digits.subarray(first < 0 ? digits.length : first);
  }

  /** Reads with `read` until nothing is left. */
  rest<Item>(read: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.done) items.push(read());
    return items;
  }

  end(): void {
    if (!this.done) throw new Malformed('it has extra bytes at its end');
  }

  private advance(length: number): number {
    if (length > this.bytes.length - this.offset) throw new Malformed('it is cut short');
    return (this.offset += length) - length;
  }
}

export function wireUint32(value: number): Bytes {
  return Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);
}

export function wireString(value: Uint8Array | string): Bytes {
  return concatBytes([wireUint32(value.length), typeof value === 'string' ? encodeBinary(value) : value]);
}

export function wireInteger(digits: Bytes): Bytes {
  return wireString((digits[0] ?? 0) >= 0x80 ? concatBytes([Uint8Array.of(0), digits]) : digits);
}
