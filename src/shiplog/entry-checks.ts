import type { Severity } from '../base/finding.ts';
import { textAt, valueAt } from '../base/json.ts';
import { shortOid } from '../base/wording.ts';
import type { Oid } from '../git/repository.ts';
import type { Ruling } from '../trust/ruling.ts';
import { type EffectivePolicy, unmetRequirements } from './effective-policy.ts';
import { quoted } from './faults.ts';
import { contradictedLines } from './header.ts';

// A field that is absent or of the wrong type has been reported against the schema, and is passed over here.

export type Report = (severity: Severity, code: string, message: string, pointer?: string) => void;

export function seqOf(fields: unknown): number | null {
  const seq = valueAt(fields, 'seq');
  return Number.isInteger(seq) ? (seq as number) : null;
}

/** `parentSeq` gives a parent's `seq`, or null if it has none. */
export function checkContinuity(
  fields: unknown,
  env: string,
  parents: readonly Oid[],
  parentSeq: (parent: Oid) => number | null,
  report: Report,
): void {
  const claimedEnv = textAt(fields, 'env');
  if (claimedEnv !== null && claimedEnv !== env) {
    report('error', 'journal-env', `Its env is ${quoted(claimedEnv)}, in the journal of ${quoted(env)}.`, '/env');
  }

  const claimedParent = textAt(fields, 'journal_parent');
  const parent = parents.find((oid) => oid === claimedParent) ?? parents[0] ?? null;
  if (claimedParent !== parent) {
    const claimed =
      claimedParent === null ? 'It names no journal_parent' : `Its journal_parent is ${quoted(claimedParent)}`;
    const actual = parent === null ? 'it has no parent' : `its parent is ${parent}`;
    report('error', 'journal-parent', `${claimed}, but ${actual}.`, '/journal_parent');
  }

  const [seq, previous] = [seqOf(fields), parent === null ? -1 : parentSeq(parent)];
  if (seq !== null && previous !== null && seq - previous !== 1) {
    const expected = parent === null ? 'a journal starts at 0' : `its parent's is ${previous}`;
    report('error', 'journal-seq', `Its seq is ${seq}, but ${expected}.`, '/seq');
  }
}

/** Whether an entry tells one story: in its header, in its trailer and as a commit. */
export function checkConsistency(fields: unknown, header: string, author: string, report: Report): void {
  const email = textAt(fields, 'who', 'email');
  if (email !== null && email !== author) {
    const message = `Its who.email is ${quoted(email)}, but the commit's author is ${quoted(author)}.`;
    report('warning', 'journal-author', message, '/who/email');
  }
  const labels = contradictedLines(header, fields);
  if (labels.length > 0) {
    report('warning', 'journal-header', `The header contradicts the trailer on: ${labels.join(', ')}.`);
  }
  const whereEnv = textAt(fields, 'where', 'env');
  if (whereEnv !== null && whereEnv !== (textAt(fields, 'env') ?? whereEnv)) {
    report('warning', 'journal-where', `Its where.env is ${quoted(whereEnv)}, which is not its env.`, '/where/env');
  }
}

/** `generation` is that of the named roster, or else the end of a sentence that says why there is none. */
export function checkRoster(
  named: string | null,
  generation: number | string,
  newestBefore: number,
  report: Report,
): void {
  if (named === null) return;
  if (typeof generation === 'string') {
    const message = `Its trust_oid, ${quoted(named)}, ${generation}`;
    report('error', 'journal-trust', message, '/trust_oid');
  } else if (generation < newestBefore) {
    const message = `It names the roster of ${shortOid(named)}, but an earlier entry already named a newer one.`;
    report('error', 'journal-trust', message, '/trust_oid');
  }
}

/** A policy, ready to judge many entries. */
export class PolicyCheck {
  private readonly authors: Set<string>;

  constructor(private readonly policy: EffectivePolicy) {
    this.authors = new Set(policy.authors.value);
  }

  check(fields: unknown, author: string, ruling: Ruling, report: Report): void {
    if (this.authors.size > 0 && !this.authors.has(author)) {
      report('error', 'policy-author', `Its author, ${quoted(author)}, is not on this environment's allowlist.`);
    }
    if (ruling.verdict === 'invalid') {
      report('error', 'policy-signature', `Its signature is invalid. ${ruling.detail}`);
    } else if (ruling.verdict !== 'trusted' && this.policy.requireSigned.value) {
      report('error', 'policy-signature', `The policy requires a trusted signature. ${ruling.detail}`);
    }
    for (const pointer of fields === null ? [] : unmetRequirements(this.policy, fields)) {
      report('error', 'policy-field', `The policy requires ${pointer}, and the entry leaves it empty.`, pointer);
    }
  }
}
