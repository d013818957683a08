// Usage: npm run fuzz -- [--seconds N] [target...]
//
// Mutates inputs, and goes on from those that take new branches. One that fails is saved under found/, where the unit
// tests replay it. Jazzer.js would do this job, but its native part needs glibc 2.38, which Debian 12 lacks.
import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { Worker } from 'node:worker_threads';
import { build } from 'vite';
import { instrumenter } from './instrument.ts';
import { MAX_INPUT_BYTES } from './mutate.ts';
import { makeSeeds } from './seeds.ts';
import { TARGETS } from './targets.ts';

const HERE = import.meta.dirname;
const WORK = join(HERE, '../../.cache/fuzz');
const HANG_MS = 30_000;

async function buildLoop() {
  const { found, plugin } = instrumenter();
  const output = { entryFileNames: 'loop.mjs', chunkFileNames: '[name].mjs' };
  const settings = { ssr: join(HERE, 'loop.ts'), outDir: join(WORK, 'build'), rollupOptions: { output } };
  await build({ configFile: false, publicDir: false, logLevel: 'warn', plugins: [plugin], build: settings });
  return { branches: found.branches, words: [...found.words] };
}

function runLoop(workerData) {
  const worker = new Worker(join(WORK, 'build/loop.mjs'), {
    workerData,
    resourceLimits: { maxOldGenerationSizeMb: 512 },
  });
  let watch;
  return new Promise((resolve, reject) => {
    let runs = -1;
    watch = setInterval(() => {
      if (runs === workerData.state[0]) reject(new Error('It hangs.'));
      runs = workerData.state[0];
    }, HANG_MS);
    worker.on('message', resolve).on('error', reject);
  }).finally(() => (clearInterval(watch), worker.terminate()));
}

/** The corpus stays in .cache, so each run goes on from the last. Returns the number of inputs tried. */
async function fuzz(target, seeds, settings) {
  const corpusFolder = join(WORK, 'corpus', target);
  mkdirSync(corpusFolder, { recursive: true });
  seeds.forEach((seed, number) => writeFileSync(join(corpusFolder, `seed-${number}`), seed));
  // Shared, so that they outlive the worker: the input being tried, the number of runs and that input's length.
  const current = new Uint8Array(new SharedArrayBuffer(MAX_INPUT_BYTES));
  const state = new Int32Array(new SharedArrayBuffer(8));
  try {
    console.log(`${target}: ${await runLoop({ ...settings, target, corpusFolder, current, state })}`);
  } catch (error) {
    if (state[0] === 0) throw error;
    const input = current.slice(0, state[1]);
    const name = `${target}.${createHash('sha1').update(input).digest('hex').slice(0, 10)}`;
    mkdirSync(join(HERE, 'found'), { recursive: true });
    writeFileSync(join(HERE, 'found', name), input);
    console.error(`${target}: FAILED on run ${state[0]}, saved as test/fuzz/found/${name}\n`, error);
    process.exitCode = 1;
  }
  return state[0];
}

const options = { seconds: { type: 'string', default: '30' } };
const { values, positionals } = parseArgs({ allowPositionals: true, options });
if (!positionals.every((target) => Object.hasOwn(TARGETS, target)) || !(Number(values.seconds) > 0)) {
  console.error(`Usage: npm run fuzz -- [--seconds N] [${Object.keys(TARGETS).join(' | ')}]...`);
  process.exit(2);
}

const settings = { ...(await buildLoop()), seconds: Number(values.seconds) };
const seeds = await makeSeeds();
let tried = 0;
for (const target of positionals.length > 0 ? positionals : Object.keys(TARGETS))
  tried += await fuzz(target, seeds[target], settings);
console.log(`${tried} inputs in all, in ${Math.round(process.cpuUsage().user / 1e6)} s of processor time`);
