import { textAt } from '../base/json.ts';
import { shortOid } from '../base/wording.ts';
import { ObjectError, OID_BYTES, orObjectError, readTyped } from '../git/repository.ts';
import type { Verdict } from '../trust/ruling.ts';
import type { Report } from './entry-checks.ts';
import { quoted } from './faults.ts';
import type { ShiplogInput } from './input.ts';

/**
 * The verdict of the commit that an entry deployed, or why there is none: the repository lacks it, the audit did not
 * reach it, or the entry does not name exactly one.
 */
export type DeployedVerdict = Verdict | 'absent' | 'not-audited' | 'unknown';

async function verdictOf({ repository, rulingOf }: ShiplogInput, head: string): Promise<DeployedVerdict> {
  if (head.length !== OID_BYTES[repository.hash] * 2 || !/^[0-9a-f]+$/.test(head)) return 'absent';
  const ruling = rulingOf(head);
  if (ruling) return ruling.verdict;
  const commit = await orObjectError(readTyped(repository.objects, head, 'commit'));
  return commit instanceof ObjectError ? 'absent' : 'not-audited';
}

export async function checkDeployed(input: ShiplogInput, fields: unknown, report: Report): Promise<DeployedVerdict> {
  const head = textAt(fields, 'repo_head');
  if (head === null) return 'unknown';
  const verdict = await verdictOf(input, head);
  if (verdict === 'absent') {
    const message = `It deployed ${quoted(head)}, which is not a commit of this repository.`;
    report('warning', 'repo-head-missing', message, '/repo_head');
  } else if (verdict !== 'trusted') {
    const state = verdict === 'not-audited' ? 'on no ref that this audit covers' : verdict;
    report('warning', 'repo-head-untrusted', `It deployed ${shortOid(head)}, which is ${state}.`, '/repo_head');
  }
  const other = textAt(fields, 'what', 'repo_head') ?? head;
  if (other === head) return verdict;
  const message = `Its what.repo_head is ${quoted(other)}, which is not its repo_head, so what it deployed is unclear.`;
  report('warning', 'repo-head-ambiguous', message, '/what/repo_head');
  return 'unknown';
}
