import { emptyProfile } from '../audit/profile.ts';
import type { Control } from '../base/progress.ts';
import { writeProfileFile } from '../evidence/profile-file.ts';
import { writeKey } from '../evidence/profile-keys.ts';
import { digestOf, joinBackup } from './backup-file.ts';
import type { Store } from './store.ts';

/** All of the auditor's in one file. Links' copies and the cache of facts are left out. */
export async function backUp(store: Store, control: Control): Promise<Blob> {
  const records = (await store.repositories()).filter(({ openedBy }) => openedBy === 'auditor');
  const total = records.reduce((sum, { bytes }) => sum + bytes, 0);
  let done = 0;
  const onSlice = (bytes: number): void => {
    control.signal?.throwIfAborted();
    control.onProgress?.({ phase: 'storing', done: (done += bytes), total });
  };

  const contents: Blob[] = [];
  const repositories = [];
  for (const { id } of records) {
    const [record, stored, memory] = await store.withRepository(id, (current) =>
      Promise.all([current, store.database.files(id), store.database.get('memory', id)]),
    );
    const files = [];
    for (const [path, file] of stored) {
      files.push({ path, size: file.size, digest: await digestOf(file, onSlice) });
      contents.push(file);
    }
    const { name, source, updatedAt } = record;
    const settings = writeProfileFile({ ...emptyProfile(), ...record.settings });
    const evidence = record.evidence && { ...record.evidence, profile: writeProfileFile(record.evidence.profile) };
    repositories.push({
      id,
      name,
      source,
      updatedAt,
      settings,
      pinOrigin: record.settings.pinOrigin,
      evidence,
      memory,
      files,
    });
  }
  const ids = new Set(records.map(({ id }) => id));
  const keys = (await store.keys())
    .filter(({ repository }) => repository === null || ids.has(repository))
    .map((key) => ({ repository: key.repository, origin: key.origin, key: writeKey(key) }));
  return joinBackup({ repositories, keys, templates: await store.templates() }, contents);
}
