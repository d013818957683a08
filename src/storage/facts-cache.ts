import type { Facts } from '../audit/facts.ts';
import { concatBytes } from '../base/bytes.ts';
import { factPartKeys, type FactsColumn, type StoredFacts } from './records.ts';
import type { Store } from './store.ts';

/** A browser holds a record several times over while it writes it, so a longer history is stored in parts. */
const COMMITS_PER_PART = 20_000;

function countKnown(column: readonly unknown[]): number {
  return column.reduce<number>((total, entry) => total + Number(entry !== undefined), 0);
}

/** Whether writing `facts` over `before` would save a later audit any work. */
export function isWorthSaving(facts: Facts, before: Facts | null): boolean {
  if (!before) return true;
  const { oids } = before.commits;
  return (
    facts.commits.oids.length !== oids.length ||
    facts.commits.oids.some((oid, at) => oid !== oids[at] || facts.checks[at] !== before.checks[at]) ||
    facts.tagChecks.size !== before.tagChecks.size ||
    [...facts.keyIds].some((id) => !before.keyIds.has(id)) ||
    countKnown(facts.watched.files) > countKnown(before.watched.files)
  );
}

/** The same facts, with `change` applied to each column that grows with the history, always in one order. */
function mapColumns(facts: Facts, changeAny: (column: FactsColumn) => FactsColumn): Facts {
  const change = <Column extends FactsColumn>(column: Column): Column => changeAny(column) as Column;
  const { commits, watched } = facts;
  return {
    ...facts,
    commits: {
      ...commits,
      oids: change(commits.oids),
      trees: { ...commits.trees, blocks: change(commits.trees.blocks) },
      subjects: change(commits.subjects),
      authors: change(commits.authors),
      committers: change(commits.committers),
      authorTimes: change(commits.authorTimes),
      committerTimes: change(commits.committerTimes),
      parentStarts: change(commits.parentStarts),
      parentList: change(commits.parentList),
    },
    checks: change(facts.checks),
    watched: { ...watched, files: change(watched.files) },
  };
}

/** Only this browser's own audits are ever written here: neither a backup nor an evidence file carries facts. */
export async function saveFacts(
  store: Store,
  { id, lineage, facts }: StoredFacts & { id: string },
  commitsPerPart = COMMITS_PER_PART,
): Promise<void> {
  if (!store.durable) return;
  const parts = { count: Math.ceil(facts.commits.oids.length / commitsPerPart), saving: crypto.randomUUID() };
  const columns: FactsColumn[] = [];
  const withoutColumns = mapColumns(facts, (column) => (columns.push(column), []));
  // A view would be stored with all the spare room of its buffer.
  const head =
    parts.count > 1
      ? { lineage, facts: withoutColumns, parts }
      : { lineage, facts: mapColumns(facts, (column) => column.slice()) };
  await store.withRepository(id, async (record) => {
    if (record.lineage !== lineage) return;
    await store.database.write([...(await store.dropFacts(id)), { table: 'facts', key: id, value: head }]);
    for (const [part, key] of factPartKeys(id, head).entries()) {
      const edge = (column: FactsColumn, at: number): number => Math.floor((column.length * at) / parts.count);
      const slices = columns.map((column) => column.slice(edge(column, part), edge(column, part + 1)));
      await store.database.write([{ table: 'facts', key, value: { saving: parts.saving, columns: slices } }]);
    }
  });
}

function joined(slices: readonly FactsColumn[]): FactsColumn {
  if (!slices.every((slice) => ArrayBuffer.isView(slice))) return ([] as unknown[]).concat(...slices);
  const { buffer } = concatBytes(slices.map((it) => new Uint8Array(it.buffer, it.byteOffset, it.byteLength)));
  return slices[0] instanceof Float64Array ? new Float64Array(buffer) : new Int32Array(buffer);
}

async function readFacts({ database }: Store, id: string): Promise<StoredFacts | null> {
  const head = await database.get('facts', id);
  if (!head || !('facts' in head)) return null;
  if (!head.parts) return head;
  const slices: FactsColumn[][] = [];
  for (const part of await Promise.all(factPartKeys(id, head).map((key) => database.get('facts', key)))) {
    if (!part || !('columns' in part) || part.saving !== head.parts.saving) return null;
    slices.push(part.columns);
  }
  const joinNext = (): FactsColumn => joined(slices.map((part) => part.shift()!));
  return { lineage: head.lineage, facts: mapColumns(head.facts, joinNext) };
}

/** Null also if the cache cannot be read or is not whole, since the audit can do without it. */
export function loadFacts(store: Store, id: string): Promise<StoredFacts | null> {
  return readFacts(store, id).catch(() => null);
}
