import type { Verifier } from '../signatures/batch.ts';
import { badUsage, parseFlags } from './flags.ts';
import { printJson, summaryText, write } from './print.ts';
import { runAudit } from './run-audit.ts';

export async function verifyCommand(args: string[], verifier: Verifier): Promise<number> {
  const { flags, operands } = parseFlags('verify', args);
  const format = flags.format ?? (flags.json ? 'json' : 'text');
  if (flags.json && format !== 'json') throw badUsage(`--json and --format ${format} ask for different things.`);

  const audit = await runAudit(operands, flags, verifier);
  if (format === 'json') await printJson(audit);
  else await write(summaryText(audit));
  return audit.result === 'pass' ? 0 : 1;
}
