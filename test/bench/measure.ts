import { resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { DIST } from '../fixtures/static-server.ts';

const text = { type: 'string' };
export const { values: given, positionals } = parseArgs({
  options: {
    history: text,
    trust: text,
    root: text,
    ref: text,
    runs: text,
    against: text,
    private: { type: 'boolean' },
  },
  allowPositionals: true,
});
export const fromCaller = (path) => path && resolve(process.env.INIT_CWD ?? '.', path);

export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
export const seconds = (value) => `${value.toFixed(2)} s`;
export const say = (label, ...parts) => console.log(`${label.padEnd(34)} ${parts.filter(Boolean).join('; ')}`);

export const usualRuns = Number(given.runs ?? 3);

export function middleOf(results, by = (it) => it.seconds) {
  return results.toSorted((a, b) => by(a) - by(b))[results.length >> 1];
}

/**
 * The middle run of `measure`, which is given a build's folder. With `--against`, that build's middle run is in `other`.
 * The two take turns, since a shared machine's speed drifts, and `middle` gives the median of a figure over the turns,
 * or another quantile.
 */
export async function median(measure, runs = usualRuns, by = undefined) {
  const [results, others] = [[], []];
  while (results.length < runs) {
    results.push(await measure(DIST));
    // An older build may lack what a row asks for.
    if (given.against) others.push(await measure(fromCaller(given.against)).catch((error) => ({ error })));
  }
  const longestTask = Math.max(...results.map((it) => it.longestTask));
  const other = others.find((it) => it.error) ?? middleOf(others, by);
  const middle = (figureOf, share = 0.5) =>
    results.map((it, turn) => figureOf(it, others[turn])).sort((a, b) => a - b)[Math.floor(runs * share)];
  return { ...middleOf(results, by), longestTask, other, middle };
}

/** A figure, and beside it the other build's. */
export function versus(it, name, show) {
  if (!it.other) return show(it[name]);
  if (it.other.error) return `${show(it[name])} (the other build failed: ${it.other.error.message.split('\n')[0]})`;
  const ratio = it.middle((ours, other) => ours[name] / other[name]);
  return `${show(it[name])} (${times(ratio)} the other build's ${show(it.other[name])})`;
}

/** A lesser job's time, as a share of the other build's for the whole job. */
export function shareOfOther(it, secondsOf) {
  return (
    it.other && `${times(it.middle((ours, other) => secondsOf(ours) / other.seconds))} the other build's whole audit`
  );
}

export function describe(it) {
  const parts = [versus(it, 'seconds', seconds)];
  if (it.processor) parts.push(`${it.middle((ours) => ours.processor / ours.seconds).toFixed(1)} cores busy`);
  if (it.megabytes) parts.push(versus(it, 'megabytes', (value) => `${Math.round(value)} MB`));
  if (it.longestTask >= 0) parts.push(`longest task ${it.longestTask ? `${it.longestTask} ms` : 'under 50 ms'}`);
  return parts.join(', ');
}
