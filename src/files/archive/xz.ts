import xz from 'xz-decompress';
import { hasAsciiAt } from '../../base/bytes.ts';
import { messageOf, SigtrailError } from '../../base/errors.ts';
import type { ByteSource } from '../../git/files.ts';
import { sliceSource, slicesOf, viewOf } from '../../git/slices.ts';
import { ambiguous, damaged, unsupported } from './faults.ts';
import { itemsOf, streamOf } from './streams.ts';

/** A stream's header, and its footer. */
const EDGE_BYTES = 12;
const MOST_STREAMS = 1000;
const MOST_INDEX_BYTES = 4 * 2 ** 20;
const MOST_PADDING_BYTES = 64 * 1024;

/** The bytes that the blocks of a stream take, by its index. */
function blockBytes(index: Uint8Array): number {
  let at = 1;
  const number = (): number => {
    for (let [value, scale] = [0, 1]; at < index.length && scale < 2 ** 56; scale *= 128) {
      value += (index[at]! & 127) * scale;
      if (index[at++]! < 128) return value;
    }
    throw damaged('its xz index is unreadable');
  };
  let total = 0;
  for (let blocks = number(); blocks > 0; blocks--) {
    total += Math.ceil(number() / 4) * 4;
    number();
  }
  return total;
}

/** xz unpacks every stream of a file, and the library only the first. Each is found from its end. */
async function streamsOf(source: ByteSource): Promise<ByteSource[]> {
  const streams: ByteSource[] = [];
  for (let end = source.size; end > 0;) {
    if (streams.length === MOST_STREAMS) throw unsupported(`has over ${MOST_STREAMS} xz streams`);
    const tailStart = Math.max(0, end - MOST_PADDING_BYTES);
    end = tailStart + (await source.read(tailStart, end - tailStart)).findLastIndex(Boolean) + 1;
    const footer = await source.read(Math.max(0, end - EDGE_BYTES), EDGE_BYTES);
    if (!hasAsciiAt(footer, 10, 'YZ')) throw damaged('it is cut off, or other data follows its xz stream');
    const indexBytes = (viewOf(footer).getUint32(4, true) + 1) * 4;
    const indexStart = end - EDGE_BYTES - indexBytes;
    if (indexStart < 0 || indexBytes > MOST_INDEX_BYTES) throw damaged('its xz index is unreadable');
    const start = indexStart - blockBytes(await source.read(indexStart, indexBytes)) - EDGE_BYTES;
    if (start < 0) throw damaged('its xz index is unreadable');
    streams.unshift(sliceSource(source, start, end));
    end = start;
  }
  return streams;
}

function explain(error: unknown): unknown {
  if (error instanceof SigtrailError || error instanceof DOMException) return error;
  const code = /error code (\d+)/.exec(messageOf(error))?.[1];
  if (code === undefined) return unsupported(`needs WebAssembly for xz, and that failed here (${messageOf(error)})`);
  return Number(code) <= 4 || code === '6'
    ? unsupported('uses an xz filter, check or dictionary size')
    : damaged('its xz data is unreadable');
}

export async function* unxz(source: ByteSource): AsyncGenerator<Uint8Array, void> {
  for (const stream of await streamsOf(source)) {
    // The last byte goes apart, to learn whether the stream ended before its footer said: more could hide there.
    let isUsedUp = false;
    const slices = slicesOf(sliceSource(stream, 0, stream.size - 1));
    const input = streamOf(
      (async function* () {
        yield* slices;
        isUsedUp = true;
        yield await stream.read(stream.size - 1, 1);
      })(),
    );
    yield* itemsOf(new xz.XzReadableStream(input), explain);
    if (!isUsedUp) throw ambiguous('its xz index does not match its streams');
  }
}
