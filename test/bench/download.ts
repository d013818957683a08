import { openDB } from 'idb';

export const query = new URLSearchParams(location.search);
export const download = async (name) => new Uint8Array(await (await fetch(query.get(name))).arrayBuffer());

/** Does `work` on the source while it is being stored. */
export async function whileStoring(work) {
  const opening = openDB('store', 1, { upgrade: (database) => database.createObjectStore('files') });
  const bytes = await download('source');
  const storing = opening.then((database) => database.put('files', new Blob([bytes]), 'source'));
  return (await Promise.all([work(bytes), storing]))[0];
}
