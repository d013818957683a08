import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';

const files = readdirSync('test/unit', { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.test.ts'))
  .map((path) => `test/unit/${path.replaceAll('\\', '/')}`);

/** Only a file that replaces globals or modules needs a process of its own. The rest load the source once. */
const replacesThings = (path: string): boolean =>
  /\bvi\.|fake-indexeddb|fixtures\/engine|process\.(env|chdir)/.test(readFileSync(path, 'utf8'));

export default defineConfig({
  test: {
    setupFiles: ['test/fixtures/seed.ts', 'test/fixtures/after-file.ts'],
    // A line for each file would push a failure out of the tail that a CI log shows.
    reporters: ['dot'],
    testTimeout: 120_000,
    hookTimeout: 120_000,
    maxWorkers: '100%',
    projects: [
      { extends: true, test: { name: 'shared', isolate: false, include: files.filter((it) => !replacesThings(it)) } },
      { extends: true, test: { name: 'isolated', include: files.filter(replacesThings) } },
    ],
  },
});
