import type { Phase, Progress } from '../base/progress.ts';
import { grouped } from '../base/wording.ts';

const INTERVAL_MS = 200;
const CLEAR_LINE = '\r\x1b[K';
const PHASES: Record<Phase, string> = {
  downloading: 'Downloading',
  indexing: 'Unpacking objects',
  storing: 'Storing',
  reading: 'Reading commits',
  verifying: 'Checking signatures',
  judging: 'Following the chain',
};

function describe({ phase, done, total }: Progress): string {
  if (phase === 'downloading' || phase === 'storing') return `${PHASES[phase]}: ${(done / 2 ** 20).toFixed(1)} MiB`;
  return done === 0
    ? PHASES[phase]
    : `${PHASES[phase]}: ${grouped(done)}${total === null ? '' : ` of ${grouped(total)}`}`;
}

let isShown = false;

export function clearProgress(): void {
  if (isShown) process.stderr.write(CLEAR_LINE);
  isShown = false;
}

/** One line that rewrites itself, on a terminal only. Work that ends at once never shows it. */
export function terminalProgress(): ((progress: Progress) => void) | undefined {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return undefined;
  let due = performance.now() + INTERVAL_MS;
  return (progress) => {
    if (performance.now() < due) return;
    due = performance.now() + INTERVAL_MS;
    isShown = true;
    process.stderr.write(CLEAR_LINE + describe(progress));
  };
}
