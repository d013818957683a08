import { type Bytes, hasAsciiAt } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import type { Oid } from '../../git/repository.ts';
import type { Advertisement } from './advertisement.ts';
import { ChunkReader } from './chunk-reader.ts';
import { request } from './http.ts';
import { notGitProtocol, readPacket, serverSays, writePackets } from './packets.ts';
import { spool } from './spool.ts';

const [PACK_BAND, PROGRESS_BAND, ERROR_BAND] = [1, 2, 3];

export interface PackRequest {
  wants: Oid[];
  /** What these reach is left out. */
  haves?: Oid[];
  /** Leaves out the files of this many bytes or more, unless they are among `wants`. */
  blobLimit?: number | null;
  /** Leaves out the ancestors of `wants`. */
  isShallow?: boolean;
}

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

/** The list of commits whose parents were left out. Whoever then misses a parent fetches it. */
async function skipShallowList(reader: ChunkReader, url: URL): Promise<void> {
  for (let line = await readPacket(reader, url); line !== null; line = await readPacket(reader, url)) {
    if (!hasAsciiAt(line, 0, 'shallow ')) throw notGitProtocol(url);
  }
}

function writeRequest(remote: Advertisement, { wants, haves = [], blobLimit = null, isShallow }: PackRequest): Bytes {
  const capabilities = [...capabilitiesFor(remote), ...(blobLimit === null ? [] : ['filter'])];
  return writePackets([
    ...wants.map((oid, at) => ['want', oid, ...(at === 0 ? capabilities : [])].join(' ')),
    ...(isShallow ? ['deepen 1'] : []),
    ...(blobLimit === null ? [] : [blobLimit === 0 ? 'filter blob:none' : `filter blob:limit=${blobLimit}`]),
    null,
    ...haves.map((oid) => `have ${oid}`),
    'done',
  ]);
}

/** Whatever goes wrong with a smaller download, the whole one has the last word. */
export function nullIfFailed(error: unknown): null {
  if (error instanceof SigtrailError) return null;
  throw error;
}

/** Asks for a pack, in one round. */
export async function downloadPack(remote: Advertisement, asked: PackRequest, control: Control): Promise<Blob> {
  const body = writeRequest(remote, asked);
  const headers = {
    'content-type': 'application/x-git-upload-pack-request',
    accept: 'application/x-git-upload-pack-result',
  };
  const reader = new ChunkReader((await request(remote.uploadPack, { body, headers }, control)).chunks);
  try {
    if (asked.isShallow) await skipShallowList(reader, remote.uploadPack.url);
    return await spool(packIn(reader, remote.uploadPack.url), null, control);
  } finally {
    await reader.close();
  }
}
