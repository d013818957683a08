import { type Finding, finding } from '../base/finding.ts';
import type { ObjectStore, Oid, Repository } from '../git/repository.ts';

interface Watched {
  repository: Repository;
  /** Whether the source is known to hold one. Remembered facts would then spare the very read that reports it. */
  hasAny(): boolean;
  findings(): Finding[];
}

/** Reports the false copies of what this audit reads. A stored copy knows of more, and must give the same report. */
export function watchFalseCopies(source: Repository): Watched {
  const { objects: inner } = source;
  const { falseCopies } = inner;
  const met = new Set<Oid>();
  const noting = <Result>(oid: Oid, reading: Promise<Result>): Promise<Result> => {
    const note = (): unknown => falseCopies?.size && falseCopies.has(oid) && met.add(oid);
    // It runs before the reader goes on, as `finally` would, at a third of the cost.
    reading.then(note, note);
    return reading;
  };
  const objects: ObjectStore = {
    read: (oid) => noting(oid, inner.read(oid)),
    blobSize: (oid) => noting(oid, inner.blobSize(oid)),
    falseCopies,
  };
  return {
    repository: falseCopies ? { ...source, objects } : source,
    hasAny: () => Boolean(falseCopies?.size),
    findings: () => [...met].sort().map((oid) => finding('error', 'corrupt-object', { oid }, falseCopies!.get(oid)!)),
  };
}
