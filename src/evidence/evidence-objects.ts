import type { Audit } from '../audit/result.ts';
import { SigtrailError } from '../base/errors.ts';
import type { History } from '../git/history.ts';
import type { RecordingStore } from '../git/recording-store.ts';
import { ObjectError, type ObjectStore, type Oid, orObjectError } from '../git/repository.ts';
import { readNote } from '../shiplog/notes.ts';
import { logRefs } from '../shiplog/refs.ts';

/** Reads the log of every entry in scope, wherever the journal view would look for it. */
export async function readLogs({ repository, history, shiplog }: Audit): Promise<void> {
  for (const { policy, entries } of shiplog?.journals ?? []) {
    for (const ref of logRefs([...repository.refs.keys()], policy.notes.value)) {
      const notes = repository.refs.get(ref)!;
      for (const { commit } of entries) await orObjectError(readNote(repository, notes, history.oids[commit]!));
    }
  }
}

/** A size is proven only by the file itself, so a rule on sizes needs each file that it measured. */
async function requireWhole(objects: ObjectStore, oid: Oid): Promise<void> {
  const blob = await orObjectError(objects.read(oid));
  if (!(blob instanceof ObjectError)) return;
  const message = `The rule max_file_size measured a file that cannot go into an evidence file. ${blob.message}`;
  throw new SigtrailError('limit-exceeded', message, 'Turn that rule off, or hand on a git bundle with the profile.');
}

/** What was read, in an order that does not depend on which read ended first, and that keeps like trees together. */
export async function objectsToPack(recording: RecordingStore, history: History): Promise<Oid[]> {
  for (const oid of recording.sized) await requireWhole(recording, oid);
  const commits = Array.from(history.order).reverse();
  const known = [...commits.map((at) => history.oids[at]!), ...commits.flatMap((at) => history.treeOf(at) ?? [])];
  return [...new Set([...known.filter((oid) => recording.oids.has(oid)), ...[...recording.oids].sort()])];
}
