#!/usr/bin/env node
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parentPort, workerData } from 'node:worker_threads';
import { toFailure } from '../base/errors.ts';
import { VERSION } from '../base/version.ts';
import { meantWord } from './did-you-mean.ts';
import { tuneEngine } from './engine.ts';
import { badUsage } from './flags.ts';
import { HELP } from './help.ts';
import { printNote, write } from './print.ts';
import { runThread, withThreads } from './threads.ts';

const NO_AUDIT = 2;
const SELF = new URL(import.meta.url);
const APP = join(dirname(fileURLToPath(SELF)), '..', 'app');

async function run([command, ...args]: string[]): Promise<number> {
  // Only on its own: were it heard among the values of other flags, exit 0 would read as a pass.
  const isHelp = (word: string | undefined): boolean => ['help', '--help', '-h'].includes(word ?? '');
  if (isHelp(command) || (args.length === 1 && args[0] !== 'help' && isHelp(args[0]))) return write(HELP).then(() => 0);
  if (command === '--version') return write(`${VERSION}\n`).then(() => 0);
  if (command === 'verify')
    return withThreads(SELF, async (threads) => (await import('./verify.ts')).verifyCommand(args, threads));
  if (command === 'export')
    return withThreads(SELF, async (threads) => (await import('./export.ts')).exportCommand(args, threads, APP));
  if (command === 'serve') return (await import('./serve.ts')).serveCommand(args, APP);
  if (command === undefined) throw badUsage('Name a command: verify, export or serve.');
  const meant =
    meantWord(command, ['verify', 'export', 'serve', 'help']) ?? (/[./]/.test(command) ? `verify ${command}` : null);
  throw badUsage(`There is no command "${command}".${meant ? ` Did you mean sigtrail ${meant}?` : ''}`);
}

function fail(error: unknown): void {
  const { message, hint } = toFailure(error);
  printNote(`sigtrail: ${message}`);
  if (hint) printNote(hint);
  process.exit(NO_AUDIT);
}

if (parentPort) void runThread(parentPort, workerData);
else {
  // Node's own status for a crash is 1, and for an abandoned promise 0; those would read as a verdict.
  process.exitCode = NO_AUDIT;
  process.on('uncaughtException', fail);
  process.stdout.on('error', () => process.exit(NO_AUDIT));
  tuneEngine();
  run(process.argv.slice(2)).then((status) => (process.exitCode = status), fail);
}
