import { type Bytes, concatBytes } from '../base/bytes.ts';
import type { ByteSource } from './files.ts';

const SLICE_BYTES = 4 * 2 ** 20;

export function sliceSource(source: ByteSource, start: number, end = source.size): ByteSource {
  const size = Math.max(0, end - start);
  const { available } = source;
  return {
    size,
    available: available && (() => available() - start),
    read: (offset, length) => source.read(start + offset, Math.max(0, Math.min(length, size - offset))),
  };
}

export function joinSources(sources: readonly ByteSource[]): ByteSource {
  return {
    size: sources.reduce((total, source) => total + source.size, 0),
    async read(offset, length) {
      const parts: Bytes[] = [];
      let start = 0;
      for (const source of sources) {
        const [from, to] = [Math.max(offset - start, 0), Math.min(offset + length - start, source.size)];
        if (from < to) parts.push(await source.read(from, to - from));
        start += source.size;
      }
      return parts.length === 1 ? parts[0]! : concatBytes(parts);
    },
  };
}

export async function* slicesOf(source: ByteSource, length = SLICE_BYTES): AsyncGenerator<Bytes, void> {
  for (let at = 0; at < source.size; at += length) {
    yield await source.read(at, Math.min(length, source.size - at));
  }
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
