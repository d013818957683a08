import { type Bytes, concatBytes, fromBase64 } from '../../base/bytes.ts';
import { splitPackets, TAG } from './packets.ts';
import { isRevocation } from './revocations.ts';

/** Enough to make up for the lost end of any signature. */
const FILLING = new Uint8Array(2 ** 14);
const DATA_LINE = /^[\s>:-]*(\S{40,})\s*$/;

/** Whether packets that are damaged or cut short show a revocation, as far as they can be followed. */
export function packetsShowRevocation(bytes: Bytes): boolean {
  return splitPackets(concatBytes([bytes, FILLING])).packets.some(
    ({ tag, body }) => tag === TAG.signature && isRevocation(body),
  );
}

/** The same for the inside of spoilt armor, whose header may say so too. */
export function armorShowsRevocation(body: string): boolean {
  if (/Comment: .{0,80}revocation cert/i.test(body)) return true;
  const lines = body.split('\n').flatMap((line) => (line.includes('://') ? [] : (DATA_LINE.exec(line)?.[1] ?? [])));
  const data = lines.join('').replace(/[^A-Za-z0-9+/]/g, 'A');
  return data !== '' && packetsShowRevocation(fromBase64(data.slice(0, data.length - (data.length % 4)))!);
}
