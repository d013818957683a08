import { OidList } from '../git/oid-list.ts';
import type { Oid } from '../git/repository.ts';
import type { SignatureJob } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import type { CheckQueue } from './check-queue.ts';

/** The answers of a head start, by commit. */
export class EarlyChecks {
  private oids = new OidList();
  private checks: Check[] = [];

  /** Undefined unless the commit's signature was checked. */
  get(oid: Oid): Check | undefined {
    const at = this.oids.indexOf(oid);
    return at < 0 ? undefined : this.checks[at];
  }

  clear(): void {
    this.oids = new OidList();
    this.checks = [];
  }

  ask(queue: CheckQueue, oid: Oid, job: SignatureJob): void {
    // A pack may hold a commit twice.
    if (this.oids.indexOf(oid) < 0) queue.push(job, this.checks, this.oids.add(oid));
  }
}
