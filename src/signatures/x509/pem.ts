import { type Bytes, encodeUtf8, fromBase64, toBase64 } from '../../base/bytes.ts';

export interface PemBlock {
  label: string;
  line: number;
  /** Null if the block lacks its start or its end, or is not base64. */
  der: Bytes | null;
}

const BOUNDARY = /-----(BEGIN|END) ([A-Z0-9 #]{1,40})-----/g;

/** Also undoes what carrying a block inside a mail, a comment or a JSON string does to it. */
function decodeBody(body: string): Bytes | null {
  return fromBase64(body.replace(/\\[nr]|[\s>#]/g, '').replaceAll('\\/', '/'));
}

/** Every block in an auditor's text, whatever surrounds it. */
export function findPemBlocks(text: string): PemBlock[] {
  const blocks: PemBlock[] = [];
  let open = null as PemBlock | null;
  let [line, position] = [1, 0];
  for (const { 0: boundary, 1: edge, 2: label = '', index } of text.matchAll(BOUNDARY)) {
    const before = text.slice(position, index);
    line += before.split('\n').length - 1;
    position = index + boundary.length;
    if (edge === 'END' && open?.label === label) open.der = decodeBody(before);
    else if (edge === 'END') blocks.push({ label, line, der: null });
    open = edge === 'BEGIN' ? { label, line, der: null } : null;
    if (open) blocks.push(open);
  }
  return blocks;
}

export function writePem(label: string, der: Bytes): Bytes {
  const body = toBase64(der).replace(/.{1,64}/g, '$&\n');
  return encodeUtf8(`-----BEGIN ${label}-----\n${body}-----END ${label}-----\n`);
}
