import { SigtrailError } from '../../base/errors.ts';
import { type GitObject, ObjectError, type Oid, type SourceNotice } from '../../git/repository.ts';
import type { Place } from '../../git/store.ts';
import { type Kind, typeOf } from './answers.ts';
import type { Kinds } from './kinds.ts';
import { NotThere, OTHER_WAYS } from './refusals.ts';

const MOST_NOTICES = 20;

interface Objects {
  /** What an earlier audit fetched. */
  kept(oid: Oid): Promise<GitObject | null>;
  fetch(oid: Oid, kind: Kind): Promise<GitObject>;
}

/**
 * The API, as a place of objects for one audit. An audit passes over some objects that it cannot read, such as a key
 * file, which could hold a revocation. So whatever the API fails to give is also an error among `notices`.
 */
export class ApiPlace implements Place {
  readonly name = "GitHub's API";
  /** Why nothing more is asked for. */
  stop: SigtrailError | null = null;
  readonly notices: SourceNotice[] = [];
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
      return this.stop ? null : await request();
    } catch (error) {
      if (!(error instanceof SigtrailError)) throw error;
      if (!(error instanceof NotThere)) this.stopFor(error);
      return null;
    }
  }

  /** The same would befall every other request. */
  private stopFor(failure: SigtrailError): void {
    if (this.stop) return;
    this.stop = failure;
    this.report('missing-object', `Not everything could be fetched. ${failure.message} ${failure.hint ?? ''}`.trim());
  }

  private report(code: string, message: string): void {
    if (this.notices.length < MOST_NOTICES) this.notices.push({ code, severity: 'error', ref: null, message });
  }

  private async fetchOrReport(oid: Oid): Promise<GitObject> {
    const kind = this.kinds.of(oid);
    try {
      if (this.stop) throw this.stop;
      return await (kind ? this.objects.fetch(oid, kind) : this.fetchGiven(oid));
    } catch (error) {
      if (error instanceof SigtrailError && !(error instanceof NotThere)) {
        this.stopFor(error);
        const message = `Object ${oid} was not fetched. ${error.message}`;
        throw Object.assign(new ObjectError('missing-object', oid, message), { cause: error });
      }
      const what = kind ? `The ${typeOf(kind)}` : 'Object';
      const fault =
        error instanceof NotThere
          ? new ObjectError('missing-object', oid, `${what} ${oid} is missing: ${error.message}`)
          : error;
      if (!(fault instanceof ObjectError)) throw error;
      // The audit itself weighs an absent parent, which may lie before a pin, and an id that the auditor gave.
      const isWeighed = fault.code === 'missing-object' && (kind === 'parent' || kind === undefined);
      if (!isWeighed) this.report(fault.code, `${fault.message} ${OTHER_WAYS}`);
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
