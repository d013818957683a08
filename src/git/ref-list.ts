import { visible } from '../base/wording.ts';
import { isRefName } from './ref-name.ts';
import type { Oid, SourceNotice } from './repository.ts';

/** No audit covers these unasked, so a fault in one hides nothing. */
const OUTSIDE_AUDITS = /^refs\/(replace|notes|stash|bisect|original|prefetch|rewritten|worktree)(\/|$)/;
const SHOWN_CHARACTERS = 200;

/** Gathers a source's refs. One that cannot be taken at its word becomes a notice, since it may hide history. */
export class RefList {
  readonly refs = new Map<string, Oid>();
  readonly notices: SourceNotice[] = [];

  /** Adds a ref from a list in which each name may occur once. */
  add(name: string, oid: Oid): void {
    const earlier = this.refs.get(name);
    if (earlier !== undefined && earlier !== oid) this.broken(name, `is listed twice, as ${earlier} and as ${oid}`);
    else this.replace(name, oid);
  }

  replace(name: string, oid: Oid): void {
    if (isRefName(name)) this.refs.set(name, oid);
    else this.broken(name, `has a name that git does not allow, so its history (${oid}) was not checked`);
  }

  broken(name: string, fault: string): void {
    this.notices.push({
      code: 'broken-ref',
      severity: OUTSIDE_AUDITS.test(name) ? 'warning' : 'error',
      // A ref that has no valid name cannot be put out of scope by naming others.
      ref: isRefName(name) ? name : null,
      message: `The ref ${visible(name.slice(0, SHOWN_CHARACTERS))} ${fault}.`,
    });
  }

  /** By name, so that a report does not depend on how the refs were stored. */
  sorted(): Map<string, Oid> {
    return new Map([...this.refs.keys()].sort().map((name) => [name, this.refs.get(name)!]));
  }
}
