import { toReport } from '../audit/to-report.ts';
import type { Verifier } from '../signatures/batch.ts';
import { badUsage, parseFlags } from './flags.ts';
import { printJson, summaryText, write } from './print.ts';
import { runAudit } from './run-audit.ts';

const FORMATS = ['text', 'json', 'csv', 'sarif', 'html'] as const;

export async function verifyCommand(args: string[], verifier: Verifier): Promise<number> {
  const { flags, operands } = parseFlags('verify', args);
  const format = FORMATS.find((name) => name === (flags.format ?? (flags.json ? 'json' : 'text')));
  if (!format) throw badUsage(`--format takes one of ${FORMATS.join(', ')}.`);
  if (flags.json && format !== 'json') throw badUsage(`--json and --format ${format} ask for different things.`);

  const audit = await runAudit(operands, flags, verifier);
  if (format === 'text') await write(summaryText(audit));
  else if (format === 'json') await printJson(audit);
  else
    for (const piece of (await import('../evidence/formats.ts')).exportPieces(toReport(audit), format))
      await write(piece);
  return audit.result === 'pass' ? 0 : 1;
}
