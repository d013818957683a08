import type { SigtrailError } from '../base/errors.ts';
import { ObjectError, type Oid, type SourceNotice } from '../git/repository.ts';

const MOST_NOTICES = 20;

/**
 * What a source failed to fetch during one audit. An audit passes over some objects that it cannot read, such as a key
 * file, which could hold a revocation. So each failure is also an error among `notices`.
 */
export class FetchFailures {
  /** Why nothing more is asked for. */
  stop: SigtrailError | null = null;
  readonly notices: SourceNotice[] = [];

  /** `preface` goes before the cause. */
  constructor(private readonly preface = 'Not everything could be fetched.') {}

  report(code: string, message: string): void {
    if (this.notices.length < MOST_NOTICES) this.notices.push({ code, severity: 'error', ref: null, message });
  }

  /** The same would befall every other request. */
  stopFor(failure: SigtrailError): void {
    if (this.stop) return;
    this.stop = failure;
    this.report('missing-object', `${this.preface} ${failure.message} ${failure.hint ?? ''}`.trim());
  }

  /** Stops, and returns the error for the object that was being fetched. */
  stopAt(oid: Oid, failure: SigtrailError): ObjectError {
    this.stopFor(failure);
    const message = `Object ${oid} was not fetched. ${failure.message}`;
    return Object.assign(new ObjectError('missing-object', oid, message), { cause: failure });
  }
}
