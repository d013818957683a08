import { Z_BUF_ERROR, Z_NO_FLUSH, Z_OK, Z_STREAM_END, zlibInflate, zlibInflateInit2, ZStream } from 'pako';
import type { ByteSource } from '../../git/files.ts';
import { slicesOf } from '../../git/slices.ts';
import { ambiguous, cutOff, damaged } from './faults.ts';

const PIECE_BYTES = 256 * 1024;
const GZIP_ONLY = 16 + 15;

/** Reads every member, as gzip does. The platform's own decoder stops at the first in some browsers and not in others. */
export async function* gunzip(source: ByteSource): AsyncGenerator<Uint8Array, void> {
  const stream = new ZStream();
  stream.output = new Uint8Array(PIECE_BYTES);
  let state: 'between' | 'inside' | 'padding' = 'between';
  for await (const input of slicesOf(source)) {
    Object.assign(stream, { input, next_in: 0, avail_in: input.length });
    while (stream.avail_in > 0) {
      if (state === 'between' && input[stream.next_in] !== 0x1f) state = 'padding';
      if (state === 'padding') {
        if (input.subarray(stream.next_in).some(Boolean)) throw ambiguous('other data follows the gzip stream');
        break;
      }
      if (state === 'between') zlibInflateInit2(stream, GZIP_ONLY);
      Object.assign(stream, { next_out: 0, avail_out: PIECE_BYTES });
      const status = zlibInflate(stream, Z_NO_FLUSH);
      if (status === Z_BUF_ERROR) throw cutOff();
      if (status !== Z_OK && status !== Z_STREAM_END) throw damaged(`its gzip data is unreadable (${stream.msg})`);
      state = status === Z_STREAM_END ? 'between' : 'inside';
      if (stream.next_out > 0) yield stream.output.slice(0, stream.next_out);
    }
  }
  if (state === 'inside') throw cutOff();
}
