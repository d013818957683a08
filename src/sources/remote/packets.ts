import { type Bytes, concatBytes, decodeBinary, encodeUtf8, hasAsciiAt } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { ChunkReader } from './chunk-reader.ts';
import { cutOff, reasonIn } from './failures.ts';

/** A packet of git's wire format: its content, or null for a flush. */
export type Packet = Bytes | null;

export function writePackets(packets: readonly (string | Packet)[]): Bytes {
  return concatBytes(
    packets.flatMap((packet) => {
      if (packet === null) return [encodeUtf8('0000')];
      const content = typeof packet === 'string' ? encodeUtf8(`${packet}\n`) : packet;
      return [encodeUtf8((content.length + 4).toString(16).padStart(4, '0')), content];
    }),
  );
}

export function notGitProtocol(url: URL): SigtrailError {
  return new SigtrailError(
    'damaged-source',
    `${url.host} answered with something that is not git's protocol.`,
    'Try again. If git can clone it, make a bundle with git and open that.',
  );
}

export function serverSays(url: URL, message: Bytes): SigtrailError {
  const text = reasonIn(message);
  return new SigtrailError('network', `${url.host} gave up, and says: ${text}`, 'Try again later.');
}

/** The end of the data is an error here: every list in the protocol ends with a flush. */
export async function readPacket(reader: ChunkReader, url: URL): Promise<Packet> {
  const header = decodeBinary(await reader.take(4));
  if (header.length < 4) throw cutOff(url);
  if (header === '0000') return null;
  const length = /^[0-9a-f]{4}$/i.test(header) ? parseInt(header, 16) - 4 : -1;
  if (length < 0) throw notGitProtocol(url);
  const content = await reader.take(length);
  if (content.length < length) throw cutOff(url);
  if (hasAsciiAt(content, 0, 'ERR ')) throw serverSays(url, content.subarray(4));
  return content;
}
