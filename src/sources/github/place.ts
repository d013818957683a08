import { SigtrailError } from '../../base/errors.ts';
import { type GitObject, ObjectError, type Oid } from '../../git/repository.ts';
import type { Place } from '../../git/store.ts';
import { FetchFailures } from '../fetch-failures.ts';
import { type Kind, typeOf } from './answers.ts';
import type { Kinds } from './kinds.ts';
import { NotThere, OTHER_WAYS } from './refusals.ts';

interface Objects {
  /** What an earlier audit fetched. */
  kept(oid: Oid): Promise<GitObject | null>;
  fetch(oid: Oid, kind: Kind): Promise<GitObject>;
}

/** The API, as a place of objects for one audit. */
export class ApiPlace implements Place {
  readonly name = "GitHub's API";
  readonly failures = new FetchFailures();
  private readonly found = new Map<Oid, Promise<GitObject>>();

  constructor(
    private readonly objects: Objects,
    private readonly kinds: Kinds,
  ) {}

  find(oid: Oid): Promise<GitObject> {
    let finding = this.found.get(oid);
    if (!finding)
      this.found.set(oid, (finding = this.objects.kept(oid).then((kept) => kept ?? this.fetchOrReport(oid))));
    return finding;
  }

  /** A request that only saves others. Null if it fails, which ends the fetching like any other failure. */
  async attempt<Result>(request: () => Promise<Result>): Promise<Result | null> {
    try {
      return this.failures.stop ? null : await request();
    } catch (error) {
      if (!(error instanceof SigtrailError)) throw error;
      if (!(error instanceof NotThere)) this.failures.stopFor(error);
      return null;
    }
  }

  private async fetchOrReport(oid: Oid): Promise<GitObject> {
    const kind = this.kinds.of(oid);
    try {
      if (this.failures.stop) throw this.failures.stop;
      return await (kind ? this.objects.fetch(oid, kind) : this.fetchGiven(oid));
    } catch (error) {
      if (error instanceof SigtrailError && !(error instanceof NotThere)) throw this.failures.stopAt(oid, error);
      const what = kind ? `The ${typeOf(kind)}` : 'Object';
      const fault =
        error instanceof NotThere
          ? new ObjectError('missing-object', oid, `${what} ${oid} is missing: ${error.message}`)
          : error;
      if (!(fault instanceof ObjectError)) throw error;
      // The audit itself weighs an absent parent, which may lie before a pin, and an id that the auditor gave.
      const isWeighed = fault.code === 'missing-object' && (kind === 'parent' || kind === undefined);
      if (!isWeighed) this.failures.report(fault.code, `${fault.message} ${OTHER_WAYS}`);
      throw fault;
    }
  }

  /** An id that nothing has named is the auditor's: a pin, or the end of a range. */
  private fetchGiven(oid: Oid): Promise<GitObject> {
    return this.objects.fetch(oid, 'commit').catch((error: unknown) => {
      if (error instanceof NotThere) return this.objects.fetch(oid, 'tag');
      throw error;
    });
  }
}
