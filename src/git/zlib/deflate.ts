import { Z_FINISH, Z_STREAM_END, zlibDeflate, zlibDeflateInit, zlibDeflateReset, ZStream } from 'pako';
import type { Bytes } from '../../base/bytes.ts';
import { allocate } from '../../base/allocate.ts';

const LEVEL = 6;

/** Setting up zlib's tables costs more than compressing a commit, so one stream serves all objects. */
let stream: ZStream | undefined;

/** `prefix`, followed by `data` as a zlib stream. */
export function deflateAfter(prefix: Bytes, data: Bytes): Bytes {
  if (stream) zlibDeflateReset(stream);
  else zlibDeflateInit((stream = new ZStream()), LEVEL);
  const output = allocate(prefix.length + data.length + (data.length >> 3) + 64);
  output.set(prefix);
  Object.assign(stream, { input: data, next_in: 0, avail_in: data.length });
  Object.assign(stream, { output, next_out: prefix.length, avail_out: output.length - prefix.length });
  if (zlibDeflate(stream, Z_FINISH) !== Z_STREAM_END) throw new Error(`Compressing failed: ${stream.msg}`);
  return output.length > 4 * stream.next_out ? output.slice(0, stream.next_out) : output.subarray(0, stream.next_out);
}
