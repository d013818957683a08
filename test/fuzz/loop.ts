// Runs in a worker thread, so that run.ts can end it when an input hangs or fills the heap.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { parentPort, workerData } from 'node:worker_threads';
import { anyOf, mutate } from './mutate.ts';

const { target, corpusFolder, seconds, branches, words, current, state } = workerData;
const counts = new Uint32Array(2 * branches);
/** For each way out of a branch, a bit for each order of magnitude of how often one input has taken it. */
const seen = new Uint32Array(2 * branches);

globalThis.countBranch = (id, value) => {
  counts[2 * id + (value ? 1 : 0)]++;
  return value;
};
const { TARGETS } = await import('./targets.ts');

/** Returns whether the input did something that none before it did. */
async function attempt(input) {
  current.set(input);
  state.set([state[0] + 1, input.length]);
  // Node frees a failed zlib stream only on its next tick, which a run of promises never reaches.
  if (state[0] % 1024 === 0) await setImmediate();
  counts.fill(0);
  await TARGETS[target](new Uint8Array(input));
  let isNew = false;
  for (let way = 0; way < counts.length; way++) {
    const bit = counts[way] === 0 ? 0 : 1 << (31 - Math.clz32(counts[way]));
    if ((bit & ~seen[way]) !== 0) isNew = true;
    seen[way] |= bit;
  }
  return isNew;
}

const corpus = readdirSync(corpusFolder).map((name) => readFileSync(join(corpusFolder, name)));
for (const input of corpus) await attempt(input);
for (const end = Date.now() + 1000 * seconds; Date.now() < end;) {
  const input = mutate(anyOf(corpus), corpus, words);
  if (!(await attempt(input))) continue;
  corpus.push(input);
  writeFileSync(join(corpusFolder, createHash('sha1').update(input).digest('hex')), input);
}
parentPort.postMessage(`${state[0]} runs, ${seen.filter(Boolean).length} branches taken, ${corpus.length} inputs kept`);
