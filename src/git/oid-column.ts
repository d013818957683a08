import { type Bytes, fromHexInto, toHex } from '../base/bytes.ts';
import type { Oid } from './repository.ts';

const IDS_PER_BLOCK = 1024;

/** Ids of one length as bytes, which take a third of the memory that strings do. It is plain data, so it can be stored. */
export interface OidColumn {
  length: number;
  /** Null for a block without any id. */
  blocks: (Bytes | null)[];
  nulls: Set<number>;
}

export function emptyOidColumn(): OidColumn {
  return { length: 0, blocks: [], nulls: new Set() };
}

export function pushOid(column: OidColumn, oid: Oid | null): void {
  const block = Math.floor(column.length / IDS_PER_BLOCK);
  const place = column.length % IDS_PER_BLOCK;
  if (place === 0) column.blocks.push(null);
  if (oid === null) column.nulls.add(column.length);
  else {
    const width = oid.length / 2;
    fromHexInto(oid, (column.blocks[block] ??= new Uint8Array(IDS_PER_BLOCK * width)), place * width);
  }
  column.length++;
}

/** Null also for a position outside the column. */
export function oidAt({ length, blocks, nulls }: OidColumn, position: number): Oid | null {
  const block = blocks[Math.floor(position / IDS_PER_BLOCK)];
  if (!block || position >= length || nulls.has(position)) return null;
  const width = block.length / IDS_PER_BLOCK;
  const start = (position % IDS_PER_BLOCK) * width;
  return toHex(block.subarray(start, start + width));
}
