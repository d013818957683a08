import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'vite';
import { buildConstants } from './scripts/build/digest.ts';
import { earlyWorker } from './scripts/build/early-worker.ts';
import { hoistImports } from './scripts/build/hoist.ts';
import { contentSecurityPolicy } from './scripts/build/policy.ts';

const dist = process.env.SIGTRAIL_DIST ?? 'dist';

// Each file costs a request, so what nearly every audit needs is gathered into a few.
const PAGE_GROUPS = [
  { name: 'shared', test: /src\/(base|engine|ui\/common)\/|node_modules\/(svelte|comlink)\//, priority: 1 },
  { name: 'shell', tags: ['$initial' as const], test: /src\/(?!ui\/main\.ts|embed\/)|^\0/ },
];
const WORKER_GROUPS = [
  // OpenPGP.js is under the LGPL, so it stays a file of its own.
  { name: 'openpgp-js', test: /node_modules\/openpgp\//, priority: 3 },
  // WebKit runs a worker's own script a second time if a module imports it, so that script holds nothing shared.
  { name: 'start', tags: ['$initial' as const], test: /\/(src|node_modules)\/|^\0/, priority: 2 },
  {
    name: 'core',
    test: /src\/(engine\/audit-services|views\/link-tools|signatures\/ssh\/index|trust\/chain\/allowed-signers)\.ts/,
  },
];

export default defineConfig({
  base: './',
  define: buildConstants(),
  plugins: [svelte(), earlyWorker(), contentSecurityPolicy()],
  worker: {
    format: 'es',
    plugins: () => [hoistImports()],
    rolldownOptions: {
      checks: { ineffectiveDynamicImport: false },
      output: { codeSplitting: { groups: WORKER_GROUPS } },
    },
  },
  build: {
    outDir: `${dist}/app`,
    emptyOutDir: true,
    target: 'es2023',
    cssTarget: 'chrome123',
    cssCodeSplit: false,
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: { input: ['index.html', 'embed.html'], output: { codeSplitting: { groups: PAGE_GROUPS } } },
  },
});
