import { writeFileSync } from 'node:fs';
import { summarize } from '../audit/summary.ts';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { visible } from '../base/wording.ts';
import { writeEvidence } from '../evidence/evidence-file.ts';
import { writeProfileFile } from '../evidence/profile-file.ts';
import { badUsage, parseFlags } from './flags.ts';
import { write } from './print.ts';
import { runAudit } from './run-audit.ts';
import { requireApp, requireSiteFolder, writeSite } from './site.ts';
import { auditedLine, publicName } from './source.ts';
import type { Threads } from './threads.ts';

/** The convention of reproducible builds fixes the one thing that would differ between two exports. */
function madeAt(): Date {
  const fixed = process.env.SOURCE_DATE_EPOCH;
  if (!fixed) return new Date();
  if (!/^\d{1,11}$/.test(fixed)) throw badUsage('SOURCE_DATE_EPOCH must be a whole number of seconds.');
  return new Date(Number(fixed) * 1000);
}

function onDisk(path: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (error instanceof SigtrailError) throw error;
    throw new SigtrailError('bad-file', `${path} cannot be written: ${messageOf(error)}`, 'Choose another place.');
  }
}

async function save(path: string, work: () => void): Promise<void> {
  onDisk(path, work);
  await write(`Wrote ${visible(path)}\n`);
}

/** Evidence of a failed audit is evidence too, so the status is 0 whenever the files were written. */
export async function exportCommand(args: string[], threads: Threads, app: string): Promise<number> {
  const { flags, operands } = parseFlags('export', args);
  const { site, 'save-profile': profilePath } = flags;
  const evidencePath = flags.evidence ?? (site === undefined && profilePath === undefined ? 'evidence.zip' : undefined);
  if (site !== undefined) {
    requireApp(app);
    onDisk(site, () => requireSiteFolder(site));
  }

  const { verifier } = threads;
  const { audit } = await runAudit(operands, flags, threads);
  const { repository, profile } = audit;
  await write(`${audit.result.toUpperCase()}  ${visible(summarize(audit))}\n`);
  const audited = auditedLine(repository);
  if (audited) await write(`${visible(audited)}\n`);
  if (profilePath !== undefined) await save(profilePath, () => writeFileSync(profilePath, writeProfileFile(profile)));
  if (evidencePath === undefined && site === undefined) return 0;

  const { bytes } = await writeEvidence(repository, profile, {
    verifier,
    madeAt: madeAt(),
    withLogs: flags['with-logs'],
    withTreeOf: audit.files?.commit,
  });
  if (evidencePath !== undefined) await save(evidencePath, () => writeFileSync(evidencePath, bytes));
  const name = publicName(repository, operands[0]!).replace(/(?<=.)\.(git|bundle|zip)$/i, '');
  if (site !== undefined) await save(site, () => writeSite(site, app, bytes, name));
  return 0;
}
