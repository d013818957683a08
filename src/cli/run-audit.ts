import { audit, type AuditOptions } from '../audit/audit.ts';
import { readEarlierReport } from '../audit/earlier-report.ts';
import { afterPush } from '../audit/push.ts';
import type { Audit } from '../audit/result.ts';
import type { Verifier } from '../signatures/batch.ts';
import { readNamed } from './disk.ts';
import { type AuditFlags, badUsage } from './flags.ts';
import { parseRange, profileFromFlags } from './profile-flags.ts';
import { openSource } from './source.ts';

function earlierAudit(flags: AuditFlags): AuditOptions {
  if (flags.since === undefined) {
    if (flags['accept-changes']) throw badUsage('--accept-changes goes with --since.');
    return {};
  }
  const earlier = readEarlierReport(readNamed(flags.since));
  if (flags['accept-changes']) earlier.memory.open = [];
  return earlier;
}

/** What `verify` and `export` share: from flags to a finished audit. */
export async function runAudit(operands: string[], flags: AuditFlags, verifier: Verifier): Promise<Audit> {
  const [source, extra] = operands;
  if (source === undefined) throw badUsage('Name the repository to audit: a folder, a bundle or a URL.');
  if (extra !== undefined) throw badUsage(`Only one repository can be audited at a time; what is "${extra}"?`);
  const options = { verifier, ...earlierAudit(flags) };
  const { repository } = await openSource(source);
  const profile = await profileFromFlags(flags, undefined);
  if (flags.update === undefined) return audit(repository, profile, options);

  if (flags.range === undefined) throw badUsage('--update goes with --range.');
  const push = afterPush(repository, flags.update, ...parseRange(flags.range));
  return audit(push.repository, { ...profile, range: push.range }, { ...options, refsBeforePush: push.refsBeforePush });
}
