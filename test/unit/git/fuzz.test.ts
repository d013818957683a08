import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { makeSeeds } from '../../fuzz/seeds.ts';
import { TARGETS } from '../../fuzz/targets.ts';

const FOUND = join(import.meta.dirname, '../../fuzz/found');

test('each fuzz target has seeds, and passes on them', async () => {
  const seeds = await makeSeeds();
  for (const [name, target] of Object.entries(TARGETS)) {
    expect(seeds[name].length, name).toBeGreaterThan(0);
    for (const seed of seeds[name]) await target(new Uint8Array(seed));
  }
});

// A target throws where the parser misbehaves.
test.each(readdirSync(FOUND))('%s, which the fuzzer found, is handled', async (name) => {
  await TARGETS[name.split('.')[0]](new Uint8Array(readFileSync(join(FOUND, name))));
});
