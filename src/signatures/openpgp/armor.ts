import type { allocate } from '../../base/allocate.ts';
import { type Bytes, fromBase64, toBase64 } from '../../base/bytes.ts';
import { writeNumber } from './packets.ts';

export interface ArmorBlock {
  /** "PUBLIC KEY BLOCK", "SIGNATURE" and so on. */
  label: string;
  /** Where it starts, from 1. */
  line: number;
  /** Its bytes, or what is wrong with it, as the end of a sentence. */
  content: Bytes | string;
  /** The text between its first and last line; where one is missing, as far as the next block. */
  body: string;
}

const BOUNDARY = /-----(BEGIN|END) PGP ([A-Z ]{1,40})-----/g;
/** Indentation, and what mail and GnuPG put before a line. Not a comment sign: a commented-out key must not be read. */
const MARGIN = /^[\s>:-]+/;

const CRC_TABLE = Uint32Array.from({ length: 256 }, (_, byte) => {
  let crc = byte << 16;
  for (let bit = 0; bit < 8; bit++) crc = (crc << 1) ^ (crc & 0x800000 ? 0x1864cfb : 0);
  return crc;
});

function checksumOf(bytes: Bytes): string {
  let crc = 0xb704ce;
  for (let at = 0; at < bytes.length; at++) crc = ((crc << 8) ^ CRC_TABLE[(crc >> 16) ^ bytes[at]!]!) & 0xffffff;
  return `=${toBase64(writeNumber(crc, 3))}`;
}

/** Without headers, margins and white space. A commit's signature seldom has more to lose than its line ends. */
function base64In(body: string): string {
  if (!/[^A-Za-z0-9+/=\n]/.test(body)) return body.replaceAll('\n', '');
  const lines = body.split('\n').map((line) => line.replace(MARGIN, ''));
  return lines
    .filter((line) => !line.includes(':'))
    .join('')
    .replace(/\s+/g, '');
}

function decodeBody(body: string, memoryFor?: typeof allocate): Bytes | string {
  const text = base64In(body);
  const checksum = /^=[A-Za-z0-9+/]{4}$/.test(text.slice(-5)) ? text.slice(-5) : '';
  const bytes = fromBase64(text.slice(0, text.length - checksum.length), memoryFor);
  if (bytes === null) return 'is not valid base64';
  return checksum === '' || checksum === checksumOf(bytes) ? bytes : 'does not match its checksum';
}

function countLines(text: string, from: number, to: number): number {
  let lines = 0;
  for (let at = from; at < to; at++) if (text.charCodeAt(at) === 10) lines++;
  return lines;
}

/** Every armored block in a text, whatever stands around it. */
export function findArmor(text: string, memoryFor?: typeof allocate): ArmorBlock[] {
  const boundaries = [...text.matchAll(BOUNDARY)];
  const blocks: ArmorBlock[] = [];
  let [line, counted] = [1, 0];
  boundaries.forEach((begin, position) => {
    const previous = boundaries[position - 1];
    if (begin[1] === 'END' && previous?.[1] === 'BEGIN') return;
    line += countLines(text, counted, begin.index);
    counted = begin.index;
    const end = boundaries[position + 1];
    if (begin[1] === 'END') {
      const body = text.slice(previous?.index ?? 0, begin.index);
      return void blocks.push({ label: begin[2]!, line, content: 'has no BEGIN line', body });
    }
    const closed = end?.[1] === 'END' && end[2] === begin[2];
    const body = text.slice(begin.index + begin[0].length, end?.index);
    blocks.push({ label: begin[2]!, line, content: closed ? decodeBody(body, memoryFor) : 'has no END line', body });
  });
  return blocks;
}

/** With a checksum, which GnuPG 2.2 needs where the base64 has no padding. */
export function armorKey(bytes: Bytes): string {
  const body = toBase64(bytes).replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN PGP PUBLIC KEY BLOCK-----\n\n${body}${checksumOf(bytes)}\n-----END PGP PUBLIC KEY BLOCK-----\n`;
}
