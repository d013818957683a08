import xz from 'xz-decompress';
import { equalBytes, hasAsciiAt } from '../../base/bytes.ts';
import { messageOf, SigtrailError } from '../../base/errors.ts';
import { type ByteSource, bytesSource } from '../../git/files.ts';
import { createHasher } from '../../git/hash.ts';
import { joinSources, sliceSource, slicesOf, viewOf } from '../../git/slices.ts';
import { ambiguous, damaged, unsupported } from './faults.ts';
import { itemsOf, streamOf } from './streams.ts';
import { blocksIn, frameOf, alignedSize, type XzBlock } from './xz-frame.ts';

/** A stream's header, and its footer. */
const EDGE_BYTES = 12;
const MOST_STREAMS = 1000;
const MOST_INDEX_BYTES = 4 * 2 ** 20;
const MOST_PADDING_BYTES = 64 * 1024;

const [NO_CHECK, SHA256_CHECK, SHA256_BYTES] = [0, 10, 32];

interface XzStream {
  bytes: ByteSource;
  blocks: XzBlock[];
}

/** xz unpacks every stream of a file, and the library only the first. Each is found from its end. */
async function streamsOf(source: ByteSource): Promise<XzStream[]> {
  const streams: XzStream[] = [];
  for (let end = source.size; end > 0;) {
    if (streams.length === MOST_STREAMS) throw unsupported(`has over ${MOST_STREAMS} xz streams`);
    const tailStart = Math.max(0, end - MOST_PADDING_BYTES);
    end = tailStart + (await source.read(tailStart, end - tailStart)).findLastIndex(Boolean) + 1;
    const footer = await source.read(Math.max(0, end - EDGE_BYTES), EDGE_BYTES);
    if (!hasAsciiAt(footer, 10, 'YZ')) throw damaged('it is cut off, or other data follows its xz stream');
    const indexBytes = (viewOf(footer).getUint32(4, true) + 1) * 4;
    const indexStart = end - EDGE_BYTES - indexBytes;
    if (indexStart < 0 || indexBytes > MOST_INDEX_BYTES) throw damaged('its xz index is unreadable');
    const blocks = blocksIn(await source.read(indexStart, indexBytes));
    const start = blocks.reduce((at, { packed }) => at - alignedSize(packed), indexStart - EDGE_BYTES);
    if (start < 0) throw damaged('its xz index is unreadable');
    streams.unshift({ bytes: sliceSource(source, start, end), blocks });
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

async function* unpacked(stream: ByteSource): AsyncGenerator<Uint8Array, void> {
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

/** The library lacks this check. It gets each block as a stream with none, and the check is made here. */
async function* unpackedWithSha256({ bytes, blocks }: XzStream): AsyncGenerator<Uint8Array, void> {
  const holds = async (at: number, part: Uint8Array): Promise<boolean> =>
    equalBytes(await bytes.read(at, part.length), part);
  const { before, after } = frameOf(SHA256_CHECK, blocks);
  const end = blocks.reduce((at, { packed }) => at + alignedSize(packed), EDGE_BYTES);
  const isFramed = end + after.length === bytes.size && (await holds(0, before)) && (await holds(end, after));
  if (!isFramed || blocks.some(({ packed }) => packed <= SHA256_BYTES)) throw damaged('its xz index is unreadable');
  const hasher = await createHasher('sha256');
  let start = EDGE_BYTES;
  for (const block of blocks) {
    const packed = block.packed - SHA256_BYTES;
    const [frame, checkAt] = [frameOf(NO_CHECK, [{ ...block, packed }]), start + alignedSize(packed)];
    const alone = joinSources([
      bytesSource(frame.before),
      sliceSource(bytes, start, checkAt),
      bytesSource(frame.after),
    ]);
    for await (const piece of unpacked(alone)) {
      hasher.update(piece);
      yield piece;
    }
    if (!(await holds(checkAt, hasher.digest()))) throw damaged('its xz check does not match');
    start = checkAt + SHA256_BYTES;
  }
}

export async function* unxz(source: ByteSource): AsyncGenerator<Uint8Array, void> {
  let blocksAlone = 0;
  for (const stream of await streamsOf(source)) {
    const [check] = await stream.bytes.read(7, 1);
    if (check !== SHA256_CHECK) yield* unpacked(stream.bytes);
    else if ((blocksAlone += stream.blocks.length) <= MOST_STREAMS) yield* unpackedWithSha256(stream);
    else throw unsupported(`has over ${MOST_STREAMS} xz blocks with a SHA-256 check`);
  }
}
