import { type Bytes, encodeBinary, hasAsciiAt } from '../../base/bytes.ts';
import { cutOff, Damage } from '../damage.ts';
import type { ObjectType } from '../repository.ts';
import { viewOf } from '../slices.ts';

export const PACK_HEADER_BYTES = 12;
export const KIND = { commit: 1, tree: 2, blob: 3, tag: 4, offsetDelta: 6, idDelta: 7 } as const;
export const TYPE_OF_KIND: readonly (ObjectType | undefined)[] = [undefined, 'commit', 'tree', 'blob', 'tag'];

/** What precedes the compressed data of an object or delta in a pack. */
export interface EntryHeader {
  offset: number;
  kind: number;
  /** Of the inflated data: for a delta, not of the object that it makes. */
  size: number;
  dataOffset: number;
  /** 0 unless it is an offset delta. */
  baseOffset: number;
  /** Null unless it is an id delta. */
  baseId: Bytes | null;
}

/** The number of entries that the pack claims. */
export function parsePackHeader(bytes: Bytes): number {
  if (bytes.length < PACK_HEADER_BYTES) throw cutOff();
  if (!hasAsciiAt(bytes, 0, 'PACK')) throw new Damage('it does not start as a pack does');
  const version = viewOf(bytes).getUint32(4);
  if (version !== 2 && version !== 3) throw new Damage(`it has the unknown pack version ${version}`);
  return viewOf(bytes).getUint32(8);
}

export function packHeader(entries: number): Bytes {
  const header = encodeBinary('PACK\0\0\0\x02\0\0\0\0');
  viewOf(header).setUint32(8, entries);
  return header;
}

/** Reads the entry at `offset` from bytes that begin at `start` in the pack. Null if they end first. */
export function parseEntryHeader(bytes: Bytes, start: number, offset: number, oidBytes: number): EntryHeader | null {
  let at = offset - start;
  let byte = bytes[at++] ?? 0;
  const kind = (byte >> 4) & 7;
  let size = byte & 15;
  for (let scale = 16; byte & 128; scale *= 128) {
    if (scale > 2 ** 60) throw new Damage('its size is unreadable');
    byte = bytes[at++] ?? 0;
    size += (byte & 127) * scale;
  }
  let distance = -1;
  let baseId: Bytes | null = null;
  if (kind === KIND.offsetDelta) {
    do {
      byte = bytes[at++] ?? 0;
      distance = (distance + 1) * 128 + (byte & 127);
    } while (byte & 128 && distance < offset);
  } else if (kind === KIND.idDelta) baseId = bytes.slice(at, (at += oidBytes));

  if (at > bytes.length) return null;
  if (kind === 0 || kind === 5) throw new Damage(`it has the unknown type ${kind}`);
  if (distance === 0 || distance > offset - PACK_HEADER_BYTES) throw new Damage('its delta base lies outside the pack');
  return { offset, kind, size, dataOffset: start + at, baseOffset: distance < 0 ? 0 : offset - distance, baseId };
}

export function entryHeader(kind: number, size: number): Bytes {
  const bytes = [(kind << 4) | (size % 16)];
  for (let rest = Math.floor(size / 16); rest > 0; rest = Math.floor(rest / 128)) {
    bytes[bytes.length - 1]! |= 128;
    bytes.push(rest % 128);
  }
  return Uint8Array.from(bytes);
}

export function offsetDeltaHeader(size: number, distance: number): Bytes {
  const bytes = [distance % 128];
  for (let rest = Math.floor(distance / 128); rest > 0; rest = Math.floor(rest / 128))
    bytes.unshift(128 | (--rest % 128));
  return Uint8Array.of(...entryHeader(KIND.offsetDelta, size), ...bytes);
}
