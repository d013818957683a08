import type { Bytes } from '../../base/bytes.ts';
import { cutOff, Damage } from '../damage.ts';
import type { ByteSource } from '../files.ts';

const SLICE_BYTES = 1024 * 1024;

/** Most packs hold nothing that needs it. */
let zlib: typeof import('./zlib.ts') | undefined;

export interface InflatedPiece {
  /** Overwritten by the next piece. */
  data: Bytes;
  /** The compressed bytes that were used up for it. */
  consumed: Bytes;
}

/** Inflates the stream at `offset` piece by piece, for data of unknown or great size. */
export async function* inflateStream(
  source: ByteSource,
  offset: number,
  format: 'zlib' | 'raw' = 'zlib',
): AsyncGenerator<InflatedPiece, void> {
  zlib ??= await import('./zlib.ts');
  const { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, ZStream } = zlib;
  const stream = new ZStream();
  zlibInflateInit2(stream, format === 'zlib' ? 15 : -15);
  stream.output = new Uint8Array(Math.min(SLICE_BYTES, 1024 + 8 * (source.size - offset)));
  let input: Bytes = new Uint8Array(0);
  for (let status: number = Z_OK; status !== Z_STREAM_END;) {
    if (stream.avail_in === 0 && offset < source.size) {
      stream.input = input = await source.read(offset, Math.min(SLICE_BYTES, source.size - offset));
      stream.next_in = 0;
      stream.avail_in = input.length;
      offset += input.length;
    }
    const start = stream.next_in;
    stream.next_out = 0;
    stream.avail_out = stream.output.length;
    status = zlibInflate(stream, Z_NO_FLUSH);
    if (status === Z_BUF_ERROR) throw cutOff();
    if (status !== Z_OK && status !== Z_STREAM_END) throw new Damage('its compressed data is unreadable');
    yield { data: stream.output.subarray(0, stream.next_out), consumed: input.subarray(start, stream.next_in) };
  }
}

/** As `inflateStream`, but the data must be exactly `size` bytes long, and no piece goes past that. */
export async function* inflateSized(
  source: ByteSource,
  offset: number,
  size: number,
  format?: 'zlib' | 'raw',
): AsyncGenerator<InflatedPiece, void> {
  let left = size;
  for await (const piece of inflateStream(source, offset, format)) {
    left -= piece.data.length;
    if (left < 0) throw new Damage('it is longer than it says');
    yield piece;
  }
  if (left > 0) throw new Damage('it is shorter than it says');
}

/** The caller checks `size` first. */
export async function inflateWhole(
  source: ByteSource,
  offset: number,
  size: number,
  format?: 'zlib' | 'raw',
): Promise<Bytes> {
  const whole = new Uint8Array(size);
  let at = 0;
  for await (const { data } of inflateSized(source, offset, size, format)) {
    whole.set(data, at);
    at += data.length;
  }
  return whole;
}
