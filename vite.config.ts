import { svelte } from '@sveltejs/vite-plugin-svelte';
import { defineConfig } from 'vite';

const dist = process.env.SIGTRAIL_DIST ?? 'dist';

export default defineConfig({
  base: './',
  plugins: [svelte()],
  worker: { format: 'es' },
  build: { outDir: `${dist}/app`, emptyOutDir: true, target: 'es2023' },
});
