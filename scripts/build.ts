import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'vite';
import { injectManifest } from 'workbox-build';
import { Notices, NOTICES_FILE } from './build/notices.ts';
import { bundleScript } from './build/script.ts';
import { singleFile } from './build/single-file.ts';

// A test runner's NODE_ENV would otherwise change what is built.
process.env.NODE_ENV = 'production';
const dist = process.env.SIGTRAIL_DIST ?? 'dist';

async function buildApp(): Promise<void> {
  const folder = join(dist, 'app');
  const notices = new Notices();
  const plugins = [notices.plugin()];
  await build({ logLevel: 'warn', plugins, worker: { plugins: () => plugins } });
  const service = join(folder, 'service.js');
  writeFileSync(service, (await bundleScript('workers/service.ts', { plugins })).script);
  writeFileSync(join(folder, 'sigtrail-verifier.js'), (await bundleScript('src/embed/element.ts', {})).script);
  writeFileSync(join(folder, NOTICES_FILE), notices.text());

  const { warnings } = await injectManifest({
    swSrc: service,
    swDest: service,
    globDirectory: folder,
    globPatterns: ['**/*'],
    dontCacheBustURLsMatching: /^assets\//,
  });
  // A warning means that a file was left out, and would be missing offline.
  if (warnings.length > 0) throw new Error(warnings.join('\n'));
}

async function buildCommand(): Promise<void> {
  const folder = join(dist, 'node');
  const notices = new Notices();
  await build({ configFile: 'vite.node.config.ts', logLevel: 'warn', plugins: [notices.plugin()] });
  writeFileSync(join(folder, NOTICES_FILE), notices.text());
  chmodSync(join(folder, 'sigtrail.js'), 0o755);
}

function buildTypes(): void {
  const folder = join(dist, 'types');
  rmSync(folder, { recursive: true, force: true });
  const tsc = ['node_modules/typescript/bin/tsc', '-p', 'scripts/build/tsconfig.types.json', '--outDir', folder];
  execFileSync(process.execPath, tsc, { stdio: 'inherit' });
}

async function buildSingleFile(): Promise<void> {
  const path = join(dist, 'sigtrail.html');
  const html = await singleFile();
  writeFileSync(path, html);
  // Standard output is npm's own when this runs for `npm pack`.
  console.error(`${createHash('sha256').update(html).digest('hex')}  ${path}`);
}

await buildApp();
await buildCommand();
buildTypes();
await buildSingleFile();
