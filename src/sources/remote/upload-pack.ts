import { type Bytes, hasAsciiAt } from '../../base/bytes.ts';
import type { Control } from '../../base/progress.ts';
import type { Oid } from '../../git/repository.ts';
import type { Advertisement } from './advertisement.ts';
import { ChunkReader } from './chunk-reader.ts';
import { request } from './http.ts';
import { notGitProtocol, readPacket, serverSays, writePackets } from './packets.ts';
import { spool } from './spool.ts';

const [PACK_BAND, PROGRESS_BAND, ERROR_BAND] = [1, 2, 3];

/** No thin pack is asked for, so that every stored pack stands alone. */
function capabilitiesFor({ capabilities, hash }: Advertisement): string[] {
  const sideBand = ['side-band-64k', 'side-band'].filter((name) => capabilities.has(name)).slice(0, 1);
  return [
    ...sideBand,
    ...(capabilities.has('ofs-delta') ? ['ofs-delta'] : []),
    ...(capabilities.has('object-format') ? [`object-format=${hash}`] : []),
  ];
}

async function* packIn(reader: ChunkReader, url: URL): AsyncGenerator<Bytes> {
  // Without a side band, the bare pack follows the acknowledgements.
  while (!hasAsciiAt(await reader.peek(4), 0, 'PACK')) {
    const packet = await readPacket(reader, url);
    if (packet === null) return;
    if (packet[0] === PACK_BAND) yield packet.subarray(1);
    else if (packet[0] === ERROR_BAND) throw serverSays(url, packet.subarray(1));
    // The server is still counting. That shows as a download which is alive and has not begun.
    else if (packet[0] === PROGRESS_BAND) yield packet.subarray(0, 0);
    else if (!['ACK ', 'NAK'].some((word) => hasAsciiAt(packet, 0, word))) throw notGitProtocol(url);
  }
  yield* reader.rest();
}

/** Asks, in one round, for a pack of what `wants` reach and `haves` do not. */
export async function downloadPack(remote: Advertisement, wants: Oid[], haves: Oid[], control: Control): Promise<Blob> {
  const body = writePackets([
    ...wants.map((oid, at) => ['want', oid, ...(at === 0 ? capabilitiesFor(remote) : [])].join(' ')),
    null,
    ...haves.map((oid) => `have ${oid}`),
    'done',
  ]);
  const headers = {
    'content-type': 'application/x-git-upload-pack-request',
    accept: 'application/x-git-upload-pack-result',
  };
  const reader = new ChunkReader((await request(remote.uploadPack, { body, headers }, control)).chunks);
  return spool(packIn(reader, remote.uploadPack.url), null, control).finally(() => reader.close());
}
