import type { Memory } from '../audit/baseline.ts';
import type { Audit } from '../audit/result.ts';
import { reportHead } from '../audit/to-report.ts';
import type { Finding } from '../base/finding.ts';
import type { Change } from './database.ts';
import type { RepositoryRecord } from './records.ts';
import type { Store } from './store.ts';

function identityOf({ code, ref, oid, message }: Finding): string {
  return JSON.stringify([code, ref, oid, message]);
}

function without(findings: readonly Finding[], others: readonly Finding[]): Finding[] {
  const unwanted = new Set(others.map(identityOf));
  return findings.filter((finding) => !unwanted.has(identityOf(finding)));
}

/** Saves an audit's result, root and tips. `earlier` is the memory that it was compared with. */
export function rememberAudit(
  store: Store,
  audited: RepositoryRecord,
  earlier: Memory | null,
  audit: Audit,
): Promise<void> {
  const { answer, level, chain, signers } = reportHead(audit);
  const lastAnswer = {
    answer,
    level,
    chain: chain && { pinned: chain.pinned },
    signers: signers.filter(({ forge }) => forge),
  };
  return store.withRepository(audited.id, async (record) => {
    // Another tab has updated it since. These older tips would undo what that tab remembers.
    if (record.revision !== audited.revision) return;
    // Findings may have been accepted or added while the audit ran, so only its new ones are taken from it.
    const stillOpen = (await store.database.get('memory', record.id))?.open ?? [];
    const found = without(audit.changes?.open ?? [], [...(earlier?.open ?? []), ...stillOpen]);
    const changes: Change[] = [
      { table: 'memory', key: record.id, value: { baseline: audit.baseline, open: [...stillOpen, ...found] } },
      { table: 'repositories', key: record.id, value: { ...record, lastResult: audit.result, lastAnswer } },
    ];
    await store.write(changes);
  });
}

export function acceptChanges(store: Store, id: string, accepted: Finding[]): Promise<void> {
  return store.withRepository(id, async () => {
    const memory = await store.database.get('memory', id);
    if (!memory) return;
    await store.write([{ table: 'memory', key: id, value: { ...memory, open: without(memory.open, accepted) } }]);
  });
}
