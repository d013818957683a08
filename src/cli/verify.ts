import { toReport } from '../audit/to-report.ts';
import { visible } from '../base/wording.ts';
import { badUsage, parseFlags } from './flags.ts';
import { printJson, printNote, write } from './print.ts';
import { runAudit } from './run-audit.ts';
import { auditedLine, publicName } from './source.ts';
import type { Threads } from './threads.ts';

const FORMATS = ['text', 'json', 'csv', 'sarif', 'html'] as const;

function parseDate(text: string, format: string): Date {
  if (format !== 'html' && format !== 'csv') throw badUsage('--date goes with --format html or csv.');
  const date = text === 'today' ? new Date() : new Date(text);
  if (text === 'today' || (!Number.isNaN(date.getTime()) && date.toISOString().slice(0, 10) === text)) return date;
  throw badUsage(`--date takes "today" or a day such as 2026-03-31, not "${text}".`);
}

export async function verifyCommand(args: string[], threads: Threads): Promise<number> {
  const { flags, operands, given } = parseFlags('verify', args);
  const format = FORMATS.find((name) => name === (flags.format ?? (flags.json ? 'json' : 'text')));
  if (!format) throw badUsage(`--format takes one of ${FORMATS.join(', ')}.`);
  if (flags.json && format !== 'json') throw badUsage(`--json and --format ${format} ask for different things.`);
  if (flags['files-except'] && flags.files === undefined) throw badUsage('--files-except goes with --files.');
  const date = flags.date === undefined ? undefined : parseDate(flags.date, format);

  const { audit, setAside } = await runAudit(operands, flags, threads);
  if (format === 'text')
    await write((await import('./summary.ts')).summaryText(audit, given, flags.verbose ?? false, setAside));
  else if (format === 'json') await printJson(audit);
  else
    for (const piece of (await import('../evidence/formats.ts')).exportPieces(toReport(audit), format, {
      name: publicName(audit.repository, operands[0]!),
      date,
    }))
      await write(piece);
  const audited = auditedLine(audit.repository);
  if (audited && format === 'text') await write(`\n${visible(audited)}\n`);
  else if (audited) printNote(audited);
  return audit.result === 'pass' ? 0 : 1;
}
