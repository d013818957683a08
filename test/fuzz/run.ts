// Usage: npm run fuzz -- [--seconds N] [target...]
// Fuzzes each target with Jazzer.js. An input that fails is saved under found/, where the unit tests replay it.
import { spawnSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'vite';
import { makeSeeds } from './seeds.ts';
import { TARGETS } from './targets.ts';

const HERE = import.meta.dirname;
const WORK = join(HERE, '../../.cache/fuzz');

/** Jazzer.js instruments JavaScript, so the targets are bundled first. Libraries stay outside, and uninstrumented. */
function bundleTargets() {
  const rollupOptions = { output: { entryFileNames: 'targets.mjs', chunkFileNames: '[name].mjs' } };
  const settings = { ssr: join(HERE, 'targets.ts'), outDir: join(WORK, 'build'), emptyOutDir: true, rollupOptions };
  return build({ configFile: false, publicDir: false, logLevel: 'warn', build: settings });
}

/** Returns whether nothing was found. The corpus stays in .cache, so each run goes on from the last. */
function fuzz(target, seeds, seconds) {
  const corpus = join(WORK, 'corpus', target);
  mkdirSync(corpus, { recursive: true });
  seeds.forEach((seed, number) => writeFileSync(join(corpus, `seed-${number}`), seed));
  const jazzer = createRequire(import.meta.url).resolve('@jazzer.js/core/dist/cli.js');
  const options = ['--includes', join(WORK, 'build'), '--timeout', '30000'];
  const libFuzzer = [`-max_total_time=${seconds}`, '-max_len=8192', `-artifact_prefix=${join(HERE, 'found', target)}.`];
  const { status, stderr } = spawnSync(
    process.execPath,
    [jazzer, join(WORK, 'build/targets.mjs'), corpus, ...options, '--disableBugDetectors', '.*', '--', ...libFuzzer],
    { cwd: WORK, env: { ...process.env, FUZZ_TARGET: target }, encoding: 'utf8', maxBuffer: 2 ** 28 },
  );
  const [, runs, edges] = /#(\d+)\s+DONE\s+cov: (\d+)/.exec(stderr) ?? [];
  const isClean = status === 0 && edges !== undefined;
  console.log(
    isClean ? `${target}: ${runs} runs, ${edges} edges, nothing found` : `${target}: FAILED\n${stderr.slice(-4000)}`,
  );
  return isClean;
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seconds: { type: 'string', default: '30' } },
});
const unknown = positionals.find((target) => !Object.hasOwn(TARGETS, target));
if (unknown !== undefined || !/^[1-9]\d*$/.test(values.seconds)) {
  console.error(`Usage: npm run fuzz -- [--seconds N] [${Object.keys(TARGETS).join(' | ')}]...`);
  process.exit(2);
}

await bundleTargets();
const seeds = await makeSeeds();
mkdirSync(join(HERE, 'found'), { recursive: true });
const targets = positionals.length > 0 ? positionals : Object.keys(TARGETS);
const results = targets.map((target) => fuzz(target, seeds[target], values.seconds));
process.exitCode = results.every(Boolean) ? 0 : 1;
