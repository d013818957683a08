import type { Facts } from '../audit/facts.ts';
import type { Tables } from './records.ts';
import type { Store } from './store.ts';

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

/** Only this browser's own audits are ever written here: neither a backup nor an evidence file carries facts. */
export async function saveFacts(store: Store, { id, lineage, facts }: Tables['facts'] & { id: string }): Promise<void> {
  if (!store.durable) return;
  await store.withRepository(id, async (record) => {
    if (record.lineage === lineage)
      await store.database.write([{ table: 'facts', key: id, value: { lineage, facts } }]);
  });
}

/** Null also if the cache cannot be read, since the audit can do without it. */
export function loadFacts(store: Store, id: string): Promise<Tables['facts'] | null> {
  return store.database.get('facts', id).catch(() => null);
}
