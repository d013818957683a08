import type { Baseline, Memory } from '../audit/baseline.ts';
import { encodeUtf8 } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import type { Control } from '../base/progress.ts';
import { count } from '../base/wording.ts';
import { Field } from '../evidence/fields.ts';
import { readProfileFile } from '../evidence/profile-file.ts';
import { readKeys } from '../evidence/profile-keys.ts';
import { toRules } from '../rules/read.ts';
import type { Origin } from '../trust/keys/auditor-key.ts';
import { damagedBackup, digestOf, splitBackup } from './backup-file.ts';
import { type Change, type Files, sizeOf } from './database.ts';
import { type RepositoryRecord, settingsIn, type StoredKey, type StoredRepository } from './records.ts';
import { fromFiles } from './snapshot.ts';
import { keyOfKey, type Store } from './store.ts';

const FILE_PATH = /^(?:[\w-]+(?:\.\w+)?|objects\/pack\/pack-[0-9a-f]+\.(?:pack|idx))$/;

function readOrigin(field: Field): Origin {
  return field.choice('auditor', 'link', 'evidence', 'embed', 'built-in');
}

function textOrNull(field: Field): string | null {
  return field.given?.text() ?? null;
}

function readSource(field: Field): StoredRepository['source'] {
  const given = field.fields('kind', 'url', 'proxy', 'api');
  const kind = given.kind.choice('remote', 'download', 'github', 'file', 'folder');
  if (kind === 'file' || kind === 'folder') return { kind };
  const where = { url: given.url.text(), proxy: textOrNull(given.proxy) };
  return kind === 'github' ? { kind, ...where, api: given.api.text() } : { kind, ...where };
}

function readFinding(field: Field): Finding {
  const { code, severity, oid, ref, message } = field.fields('code', 'severity', 'oid', 'ref', 'message');
  const subject = { oid: textOrNull(oid), ref: textOrNull(ref) };
  return { code: code.text(), severity: severity.choice('error', 'warning'), ...subject, message: message.text() };
}

function readMainLine(field: Field): Baseline['mainLine'] {
  const { ref, oid, named } = field.fields('ref', 'oid', 'named');
  return { ref: textOrNull(ref), oid: oid.text(), named: named.flag() };
}

function readHead(field: Field): Baseline['head'] {
  const { ref, oid } = field.fields('ref', 'oid');
  return { ref: ref.text(), oid: oid.text() };
}

function readMemory(field: Field): Memory {
  const { baseline, open } = field.fields('baseline', 'open');
  const given = baseline.fields('root', 'rootChosen', 'shiplogGenesis', 'tips', 'mainLine', 'head', 'hasEveryRef');
  const entries = Object.entries(given.tips.value ?? {});
  if (entries.some(([, oid]) => typeof oid !== 'string')) given.tips.fail('must map refs to object ids');
  return {
    baseline: {
      root: textOrNull(given.root),
      rootChosen: given.rootChosen.flag(),
      shiplogGenesis: textOrNull(given.shiplogGenesis),
      tips: Object.fromEntries(entries),
      // A backup of version 0.1.0 has none of these.
      ...(given.mainLine.given && { mainLine: readMainLine(given.mainLine) }),
      ...(given.head.given && { head: readHead(given.head) }),
      ...(given.hasEveryRef.given && { hasEveryRef: given.hasEveryRef.flag() }),
    },
    open: open.list().map(readFinding),
  };
}

async function readClaims(field: Field): Promise<StoredRepository['evidence']> {
  const { profile, madeAt } = field.fields('profile', 'madeAt');
  return { profile: await readProfileFile(encodeUtf8(profile.text()), 'evidence'), madeAt: textOrNull(madeAt) };
}

/** Hands out the backup's files in order, each checked against its digest. */
class FileReader {
  private offset = 0;

  constructor(
    private readonly all: Blob,
    private readonly control: Control,
  ) {}

  async take(list: Field): Promise<Files> {
    const files = new Map<string, Blob>();
    for (const entry of list.list()) {
      const { path, size, digest } = entry.fields('path', 'size', 'digest');
      const file = this.all.slice(this.offset, (this.offset += size.wholeNumber()));
      if ((await digestOf(file, () => this.control.signal?.throwIfAborted())) !== digest.text()) throw damagedBackup();
      files.set(path.matching(FILE_PATH, "a repository's file"), file);
      this.control.onProgress?.({ phase: 'storing', done: this.offset, total: this.all.size });
    }
    return files;
  }
}

async function readRepository(field: Field, reader: FileReader): Promise<{ id: string; changes: Change[] }> {
  const given = field.fields(
    'id',
    'name',
    'source',
    'updatedAt',
    'settings',
    'pinOrigin',
    'evidence',
    'memory',
    'files',
  );
  const id = given.id.matching(/^[0-9a-f-]{36}$/, "a repository's id");
  const files = await reader.take(given.files);
  await fromFiles(files).catch(() => given.files.fail('are not those of a repository', null));
  const record: RepositoryRecord = {
    id,
    revision: crypto.randomUUID(),
    lineage: crypto.randomUUID(),
    openedBy: 'auditor',
    name: given.name.text(),
    source: readSource(given.source),
    updatedAt: given.updatedAt.wholeNumber(),
    settings: settingsIn(await readProfileFile(encodeUtf8(given.settings.text()), readOrigin(given.pinOrigin))),
    evidence: given.evidence.given && (await readClaims(given.evidence)),
    bytes: sizeOf(files),
    // A result is shown only if it was computed here.
    lastResult: null,
  };
  const changes: Change[] = [
    { table: 'repositories', key: id, value: record },
    { table: 'files', key: id, value: files, keepOthers: false },
    { table: 'memory', key: id, value: given.memory.given && readMemory(given.memory) },
  ];
  return { id, changes };
}

/** Everything about a key is worked out again from its content. */
async function readStoredKeys(field: Field): Promise<StoredKey[]> {
  const { repository, origin, key } = field.fields('repository', 'origin', 'key');
  return (await readKeys(key, readOrigin(origin))).map((read) => ({ ...read, repository: textOrNull(repository) }));
}

/**
 * Adds a backup's content in one transaction. What is stored already stays as it is, so that an old backup cannot bring
 * back an old pin or a key that has been revoked since. Only a revocation in the backup wins over what is there.
 */
export async function restore(store: Store, backup: Blob, control: Control): Promise<void> {
  const { catalogue, files } = await splitBackup(backup);
  const given = new Field(catalogue, 'backup').fields('repositories', 'keys', 'templates');
  const reader = new FileReader(files, control);
  const changes: Change[] = [];
  let kept = 0;
  const offer = (isThere: unknown, ...offered: Change[]): void => void (isThere ? kept++ : changes.push(...offered));

  await store.locks.hold('keys', async () => {
    for (const entry of given.repositories.list()) {
      const { id, changes: offered } = await readRepository(entry, reader);
      offer(await store.database.get('repositories', id), ...offered);
    }
    const roles = new Map((await store.keys()).map((key) => [keyOfKey(key), key.role]));
    const keys: StoredKey[] = [];
    for (const entry of given.keys.list()) {
      for (const key of await readStoredKeys(entry)) {
        const role = roles.get(keyOfKey(key));
        if (role === undefined || (key.role === 'revoked' && role !== 'revoked')) keys.push(key);
        else kept++;
      }
    }
    for (const change of await store.placeKeys(keys)) changes.push(change);
    for (const entry of given.templates.list()) {
      const { name, rules } = entry.fields('name', 'rules');
      const value = { name: name.text(), rules: rules.through(() => toRules(rules.value)) };
      offer(await store.database.get('templates', value.name), { table: 'templates', key: value.name, value });
    }
    await store.track('The restore of a backup', (finish) => finish(changes, control.signal));
  });
  if (kept > 0) store.tell(`${count(kept, 'item')} of the backup existed here already, and stayed unchanged.`);
}
