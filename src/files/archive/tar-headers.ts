import { decodeBinary } from '../../base/bytes.ts';
import { FILE_LIMITS, overLimit } from '../limits.ts';
import { requirePlainStart } from './disguises.ts';
import { ambiguous, cutOff, damaged, unsupported } from './faults.ts';

export const BLOCK_BYTES = 512;
/** A file, a hard link, a symbolic link, two devices, a folder, a pipe, and a file again. */
const ENTRY_TYPES = '01234567';
const FILE_TYPES = '07';
/** pax, for the next entry and for all; GNU's long name and long target. */
const PREFACE_TYPES = 'xgLK';
/** At a longer pax record, bsdtar drops the rest of the header. */
const RECORD_BYTES = 999_999;

/** An entry's names, with one character a byte. */
export interface TarNames {
  path: string;
  target: string;
}

function untilNul(text: string): string {
  return text.split('\0', 1)[0]!;
}

function octal(field: string): number {
  return /^ *[0-7]+ *$/.test(untilNul(field)) ? parseInt(field, 8) : NaN;
}

function paddedSize(size: number): number {
  return Math.ceil(size / BLOCK_BYTES) * BLOCK_BYTES;
}

export function isTarHeader(block: Uint8Array): boolean {
  const sum = block.reduce((total, byte, at) => total + (at >= 148 && at < 156 ? 32 : byte), 0);
  return block.length === BLOCK_BYTES && octal(decodeBinary(block.subarray(148, 156))) === sum;
}

function* paxRecords(text: string): Generator<[key: string, value: string]> {
  for (let at = 0; at < text.length;) {
    const length = Number(/^[1-9]\d*(?= )/.exec(text.slice(at, at + 10))?.[0] ?? 0);
    const [, key, value] = /^\d+ ([^=\s\0][^=\0]*)=(.*)\n$/s.exec(text.slice(at, (at += length))) ?? [];
    if (key === undefined || at > text.length) throw damaged('a pax header is unreadable');
    if (length > RECORD_BYTES) throw ambiguous('a pax header has a record that is too long for some');
    yield [key, value!];
  }
}

/**
 * Watches a tar go by on its way to the library, which, like each tar program, settles odd headers in a way of its own,
 * and loses the bytes of a name that is not UTF-8. This refuses those headers, and keeps those bytes.
 */
export class TarHeaders {
  /** Of the entries that have gone by, and that the caller has not taken. */
  readonly names: TarNames[] = [];
  private text = '';
  private wanted = BLOCK_BYTES;
  private skipped = 0;
  private emptyBlocks = 0;
  private isFirst = true;
  private preface: { type: string; size: number } | null = null;
  private readonly prefaces = new Set<string>();
  private readonly overrides = new Map<string, string>();

  push(chunk: Uint8Array): void {
    for (let at = 0; at < chunk.length;) {
      const taken = Math.min(chunk.length - at, this.skipped || this.wanted - this.text.length);
      const piece = chunk.subarray(at, (at += taken));
      if (this.skipped > 0) this.skipped -= taken;
      else if (this.emptyBlocks > 0 && piece.some(Boolean)) throw ambiguous('more data follows the end of the tar');
      else if (this.emptyBlocks < 2 && (this.text += decodeBinary(piece)).length === this.wanted) this.complete();
    }
  }

  end(): void {
    if (this.emptyBlocks < 2 || this.prefaces.size > 0) throw cutOff();
  }

  private complete(): void {
    const { text, preface } = this;
    [this.text, this.preface, this.wanted] = ['', null, BLOCK_BYTES];
    if (preface !== null) this.readPreface(preface.type, text.slice(0, preface.size), text.slice(preface.size));
    else if (/^\0+$/.test(text)) this.emptyBlocks++;
    else this.readHeader(text);
  }

  private override(key: string, value: string): void {
    if (this.overrides.has(key) || value === '' || value.includes('\0'))
      throw ambiguous(`an entry's ${key} is unclear`);
    this.overrides.set(key, value);
  }

  private readPreface(type: string, text: string, padding: string): void {
    // GNU tar reads a long name on into its padding, and Python a pax header.
    if (/[^\0]/.test(padding)) throw ambiguous('a header goes on past its size');
    if (type === 'L' || type === 'K') return this.override(type === 'L' ? 'path' : 'linkpath', untilNul(text));
    for (const [key, value] of paxRecords(text)) {
      if (/^(GNU\.sparse|SUN\.holesdata|SCHILY\.(realsize|filetype))/.test(key))
        throw unsupported('holds a sparse file');
      if (key !== 'path' && key !== 'linkpath' && key !== 'size') continue;
      if (type === 'g') throw ambiguous(`a global header sets every entry's ${key}`);
      this.override(key, value);
    }
  }

  private readHeader(block: string): void {
    const [type, size] = [block[156]!.replace('\0', '0'), octal(block.slice(124, 136))];
    if (block[124] === '\x80') throw overLimit(`The archive holds a file of over ${FILE_LIMITS.bytes / 2 ** 20} MiB`);
    if (Number.isNaN(size + octal(block.slice(100, 108)))) throw damaged('a tar header is unreadable');
    if (this.isFirst) requirePlainStart(block.slice(0, 100));
    this.isFirst = false;
    if (PREFACE_TYPES.includes(type)) {
      if (size > FILE_LIMITS.headerBytes) throw overLimit('The archive has a header of over 1 MiB, which is the limit');
      if (this.prefaces.has(type) || (type === 'g' && this.prefaces.size > 0))
        throw ambiguous('an entry has two headers');
      if (type !== 'g') this.prefaces.add(type);
      if (size > 0) [this.preface, this.wanted] = [{ type, size }, paddedSize(size)];
      else this.readPreface(type, '', '');
      return;
    }
    if (!ENTRY_TYPES.includes(type))
      throw unsupported(type === 'S' ? 'holds a sparse file' : 'holds a special kind of entry');
    const prefix = untilNul(block.slice(345, 500));
    if (prefix && block.slice(257, 265) !== 'ustar\x0000')
      throw ambiguous("only some would read a header's folder as part of its name");
    const path = this.overrides.get('path') ?? (prefix && `${prefix}/`) + untilNul(block.slice(0, 100));
    if ((this.overrides.get('size') ?? String(size)) !== String(size)) throw ambiguous('an entry has two sizes');
    if (size > 0 && (!FILE_TYPES.includes(type) || path.endsWith('/'))) throw ambiguous('a link or folder has content');
    this.names.push({ path, target: this.overrides.get('linkpath') ?? untilNul(block.slice(157, 257)) });
    this.skipped = paddedSize(size);
    this.overrides.clear();
    this.prefaces.clear();
  }
}
