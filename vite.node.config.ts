import { defineConfig } from 'vite';
import { buildConstants } from './scripts/build/digest.ts';

const dist = process.env.SIGTRAIL_DIST ?? 'dist';

const GROUPS = [
  // OpenPGP.js is under the LGPL, so it stays a file of its own.
  { name: 'openpgp-js', test: /node_modules\/openpgp\//, priority: 1 },
  // Node loads files one level of imports at a time, so what every audit needs is one.
  { name: 'core', test: /src\/cli\/(verify|summary)\.ts/ },
];

/** The command and the library, with every dependency bundled, so that installing needs nothing else. */
export default defineConfig({
  publicDir: false,
  define: buildConstants(),
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: 'node20',
    outDir: `${dist}/node`,
    emptyOutDir: true,
    rolldownOptions: {
      input: { sigtrail: 'src/cli/main.ts', library: 'src/cli/library.ts' },
      // As `var`, a table or class is loaded and checked again at each use.
      output: { codeSplitting: { groups: GROUPS }, topLevelVar: false },
    },
  },
});
