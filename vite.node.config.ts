import { defineConfig } from 'vite';

const dist = process.env.SIGTRAIL_DIST ?? 'dist';

/** The command and the library, with every dependency bundled, so that installing needs nothing else. */
export default defineConfig({
  publicDir: false,
  ssr: { noExternal: true },
  build: {
    ssr: true,
    target: 'node20',
    outDir: `${dist}/node`,
    emptyOutDir: true,
    rolldownOptions: {
      input: { sigtrail: 'src/cli/main.ts' },
    },
  },
});
