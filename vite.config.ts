import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'vite';
import { contentSecurityPolicy } from './scripts/build/policy.ts';

const dist = process.env.SIGTRAIL_DIST ?? 'dist';

export default defineConfig({
  base: './',
  plugins: [svelte(), contentSecurityPolicy()],
  worker: {
    format: 'es',
    // OpenPGP.js is under the LGPL, so it stays a file of its own.
    rolldownOptions: {
      output: { codeSplitting: { groups: [{ name: 'openpgp-js', test: /node_modules\/openpgp\// }] } },
    },
  },
  build: {
    outDir: `${dist}/app`,
    emptyOutDir: true,
    target: 'es2023',
    cssTarget: 'chrome123',
    assetsInlineLimit: 0,
    modulePreload: { polyfill: false },
    rolldownOptions: { input: ['index.html', 'embed.html'] },
  },
});
