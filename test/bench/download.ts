import { openDB } from 'idb';
import { decodeUtf8 } from '../../src/base/bytes.ts';
import { loadFormat } from '../../src/signatures/formats.ts';

export const query = new URLSearchParams(location.search);
const download = async (name) => new Uint8Array(await (await fetch(query.get(name))).arrayBuffer());

export async function downloadKeys(name, format) {
  const bytes = await download(name);
  return (await (await loadFormat(format)).readKeys({ bytes, text: decodeUtf8(bytes) })).items;
}

/** Does `work` on the source while it is being stored. */
export async function whileStoring(work) {
  const opening = openDB('store', 1, { upgrade: (database) => database.createObjectStore('files') });
  const bytes = await download('source');
  const storing = opening.then((database) => database.put('files', new Blob([bytes]), 'source'));
  return (await Promise.all([work(bytes), storing]))[0];
}
