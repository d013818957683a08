import { type Bytes, concatBytes, encodeBinary } from '../../base/bytes.ts';
import { viewOf } from '../../git/slices.ts';
import { crc32 } from '../../git/zlib/crc32.ts';
import { damaged } from './faults.ts';

/** A block's sizes, as an xz index lists them. `packed` counts its header and check, but not its padding. */
export interface XzBlock {
  packed: number;
  unpacked: number;
}

export function alignedSize(size: number): number {
  return Math.ceil(size / 4) * 4;
}

export function blocksIn(index: Uint8Array): XzBlock[] {
  let at = 1;
  const number = (): number => {
    for (let [value, scale] = [0, 1]; at < index.length && scale < 2 ** 56; scale *= 128) {
      value += (index[at]! & 127) * scale;
      if (index[at++]! < 128) return value;
    }
    throw damaged('its xz index is unreadable');
  };
  const blocks: XzBlock[] = [];
  for (let left = number(); left > 0; left--) blocks.push({ packed: number(), unpacked: number() });
  return blocks;
}

function numberBytes(value: number): number[] {
  return value < 128 ? [value] : [128 + (value % 128), ...numberBytes(Math.floor(value / 128))];
}

function word(value: number): Bytes {
  const bytes = new Uint8Array(4);
  viewOf(bytes).setUint32(0, value, true);
  return bytes;
}

/** What xz writes before and after the blocks of a stream with this kind of check. */
export function frameOf(check: number, blocks: readonly XzBlock[]): { before: Bytes; after: Bytes } {
  const flags = Uint8Array.of(0, check);
  const listed = [0, blocks.length, ...blocks.flatMap(({ packed, unpacked }) => [packed, unpacked])].flatMap(
    numberBytes,
  );
  const index = new Uint8Array(alignedSize(listed.length));
  index.set(listed);
  const footer = concatBytes([word(index.length / 4), flags]);
  return {
    before: concatBytes([encodeBinary('\xfd7zXZ\0'), flags, word(crc32(flags))]),
    after: concatBytes([index, word(crc32(index)), word(crc32(footer)), footer, encodeBinary('YZ')]),
  };
}
