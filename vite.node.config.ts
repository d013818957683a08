import { defineConfig } from 'vite';
import { buildConstants } from './scripts/build/digest.ts';

const dist = process.env.SIGTRAIL_DIST ?? 'dist';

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
      // OpenPGP.js is under the LGPL, so it stays a file of its own.
      output: { codeSplitting: { groups: [{ name: 'openpgp-js', test: /node_modules\/openpgp\// }] } },
    },
  },
});
