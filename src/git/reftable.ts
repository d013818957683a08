import { type Bytes, equalBytes, hasAsciiAt, toHex } from '../base/bytes.ts';
import { cutOff, Damage } from './damage.ts';
import { decodeName } from './names.ts';
import { type HashAlgorithm, type Oid, OID_BYTES } from './repository.ts';
import { viewOf } from './slices.ts';
import { crc32 } from './zlib/crc32.ts';

const FOOTER_EXTRA_BYTES = 44;
const NAME_BYTES = 4096;
const HASH_IDS: Record<HashAlgorithm, string> = { sha1: 'sha1', sha256: 's256' };
/** The blocks that may follow those of refs: an index of them, objects, and logs. */
const OTHER_BLOCKS = ['i', 'o', 'g'];

/** With neither an id nor a target, it deletes the ref of an older table. */
export interface RefRecord {
  name: string;
  oid: Oid | null;
  /** The ref that a symbolic ref names. */
  target: string | null;
}

class Cursor {
  constructor(
    private readonly bytes: Bytes,
    public at: number,
    readonly end: number,
  ) {}

  take(length: number): Bytes {
    if (this.at + length > this.end) throw new Damage('a ref runs past the end of its block');
    return this.bytes.subarray(this.at, (this.at += length));
  }

  number(): number {
    for (let value = -1, length = 0; length < 10; length++) {
      const byte = this.take(1)[0]!;
      value = (value + 1) * 128 + (byte & 127);
      if (byte < 128) return value;
    }
    throw new Damage('a number in it is unreadable');
  }
}

function* recordsOfBlock(cursor: Cursor, oidBytes: number): Generator<RefRecord> {
  const name = new Uint8Array(NAME_BYTES);
  for (let length = 0; cursor.at < cursor.end;) {
    const [shared, suffixAndType] = [cursor.number(), cursor.number()];
    const [suffix, type] = [cursor.take(Math.floor(suffixAndType / 8)), suffixAndType % 8];
    if (shared > length || shared + suffix.length > NAME_BYTES || type > 3)
      throw new Damage('a ref in it is unreadable');
    name.set(suffix, shared);
    length = shared + suffix.length;
    cursor.number(); // When it was last changed.
    const oid = type === 1 || type === 2 ? toHex(cursor.take(oidBytes)) : null;
    // What a tag peels to is read from the tag itself.
    if (type === 2) cursor.take(oidBytes);
    const target = type === 3 ? decodeName(cursor.take(cursor.number())) : null;
    yield { name: decodeName(name.subarray(0, length)), oid, target };
  }
}

/** Checks the header against the footer, and returns the range between them. */
function blocksOf(table: Bytes, hash: HashAlgorithm): { start: number; end: number } {
  const version = table[4];
  if (!hasAsciiAt(table, 0, 'REFT') || (version !== 1 && version !== 2)) throw new Damage('its format is unknown');
  const start = version === 1 ? 24 : 28;
  const end = table.length - start - FOOTER_EXTRA_BYTES;
  if (end < start) throw cutOff();
  const isWhole =
    equalBytes(table.subarray(0, start), table.subarray(end, end + start)) &&
    crc32(table.subarray(end, -4)) === viewOf(table).getUint32(table.length - 4);
  if (!isWhole) throw new Damage('its footer is wrong');
  if (version === 1 ? hash !== 'sha1' : !hasAsciiAt(table, 24, HASH_IDS[hash]))
    throw new Damage('it is for another hash');
  return { start, end };
}

/** The refs in one file of a reftable stack, in order. */
export function* readReftable(table: Bytes, hash: HashAlgorithm): Generator<RefRecord> {
  const { start, end } = blocksOf(table, hash);
  const view = viewOf(table);
  // The first block counts the file's header as its own.
  for (let block = 0, at = start; at < end; block = at) {
    const type = String.fromCharCode(table[at]!);
    if (OTHER_BLOCKS.includes(type)) return;
    const blockEnd = block + (view.getUint32(at) & 0xffffff);
    if (type !== 'r' || blockEnd > end || blockEnd < at + 6) throw new Damage('a block of it is unreadable');
    const restartsStart = blockEnd - 2 - 3 * view.getUint16(blockEnd - 2);
    if (restartsStart <= at + 4) throw new Damage('a block of it is unreadable');
    yield* recordsOfBlock(new Cursor(table, at + 4, restartsStart), OID_BYTES[hash]);
    for (at = blockEnd; at < end && table[at] === 0;) at++;
  }
}
