import { openDB } from 'idb';
import { decodeUtf8 } from '../../src/base/bytes.ts';
import { blobSource } from '../../src/git/files.ts';
import { loadFormat } from '../../src/signatures/formats.ts';
import { spool } from '../../src/sources/remote/spool.ts';

export const query = new URLSearchParams(location.search);

export async function downloadKeys(name, format) {
  const bytes = new Uint8Array(await (await fetch(query.get(name))).arrayBuffer());
  return (await (await loadFormat(format)).readKeys({ bytes, text: decodeUtf8(bytes) })).items;
}

/** Does `work` on the source while it comes in and is stored. */
export async function whileStoring(work) {
  const opening = openDB('store', 1, { upgrade: (database) => database.createObjectStore('files') });
  const { body, headers } = await fetch(query.get('source'));
  let working;
  const blob = await spool(body, Number(headers.get('content-length')), { onStart: (held) => (working = work(held)) });
  const storing = opening.then((database) => database.put('files', blob, 'source'));
  return (await Promise.all([working ?? work(blobSource(blob)), storing]))[0];
}
