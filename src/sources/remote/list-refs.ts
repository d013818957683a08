import { Buffer as NodeBuffer } from 'buffer';
import { getRemoteInfo2, type HttpClient, type ServerRef } from 'isomorphic-git';
import type { Bytes } from '../../base/bytes.ts';

export interface RemoteRefs {
  refs: ServerRef[];
  capabilities: Record<string, string | true>;
}

/** isomorphic-git's reading of a ref advertisement that has been downloaded already. */
export async function listRefs(advertisement: Bytes): Promise<RemoteRefs> {
  // It expects Node's Buffer as a global.
  if (!('Buffer' in globalThis)) Object.assign(globalThis, { Buffer: NodeBuffer });
  const http: HttpClient = {
    request: ({ url }) =>
      Promise.resolve({
        url,
        statusCode: 200,
        statusMessage: 'OK',
        headers: { 'content-type': 'application/x-git-upload-pack-advertisement' },
        body: (async function* () {
          yield advertisement;
        })(),
      }),
  };
  const { refs = [], capabilities } = await getRemoteInfo2({
    http,
    url: 'https://downloaded.invalid',
    protocolVersion: 1,
  });
  return { refs, capabilities };
}
