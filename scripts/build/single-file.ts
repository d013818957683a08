import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { svelte } from '@sveltejs/vite-plugin-svelte';
import { Notices } from './notices.ts';
import { hashSource, policyTag } from './policy.ts';
import { bundleScript } from './script.ts';

/** The HTML parser would end the script at these, or change them. Each can occur only inside a string or a pattern. */
function forInlining(script: string): string {
  return script
    .replace(/<(?=\/script|!--)/gi, '\\x3C')
    .replaceAll('\0', '\\x00')
    .replaceAll('\r', '\\r');
}

/** The whole app in one page that works from file://. Its policy names its one script and one style by hash. */
export async function singleFile(): Promise<string> {
  const notices = new Notices();
  const worker = await bundleScript('workers/audit-inline.ts', { plugins: [notices.plugin()] });
  const page = await bundleScript('src/ui/main.ts', {
    mode: 'single-file',
    plugins: [svelte(), notices.plugin()],
    resolve: { alias: [{ find: /^\.\/spawn\.ts$/, replacement: resolve('src/engine/spawn-inline.ts') }] },
  });
  const script = forInlining(`const WORKER_SCRIPT=${JSON.stringify(worker.script)};\n${page.script}`);
  const icon = `data:image/svg+xml;base64,${readFileSync('public/icon.svg').toString('base64')}`;
  const policy = policyTag([
    // Blob workers inherit this policy, and hash with WebAssembly. It allows no JavaScript eval.
    `script-src ${hashSource(script)} 'wasm-unsafe-eval'`,
    `style-src ${hashSource(page.styles)}`,
    'worker-src blob:',
    'img-src data:',
  ]);
  const noticeText = notices.text().replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return readFileSync('index.html', 'utf8')
    .replace(/ *<(link|script)\b.*\n/g, '')
    .replace(/<meta charset=[^>]*>/, (charset) => `${charset}\n    ${policy}`)
    .replace('</head>', () => `  <link rel="icon" href="${icon}" />\n    <style>${page.styles}</style>\n  </head>`)
    .replace(
      /<\/body>\s*<\/html>\s*$/,
      (end) => `<template id="notices">${noticeText}</template>\n<script>${script}</script>\n${end}`,
    );
}
