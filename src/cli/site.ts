import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Bytes } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { sourceOf } from '../evidence/markup.ts';

const MARK = '<meta name="generator" content="sigtrail" />';
const EVIDENCE = 'evidence.zip';

const pageFor = (name: string): string => `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src 'self'; frame-src 'self'; img-src 'self'; base-uri 'none'; form-action 'none'" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <meta name="color-scheme" content="light dark" />
    ${MARK}
    <title>Who wrote ${sourceOf(name)}?</title>
    <link rel="icon" href="app/icon.svg" />
    <script src="app/sigtrail-verifier.js" defer></script>
  </head>
  <body>
    <main><sigtrail-verifier source="${EVIDENCE}" name="${sourceOf(name)}" size="full"></sigtrail-verifier></main>
  </body>
</html>
`;

export function requireApp(app: string): void {
  if (existsSync(join(app, 'index.html'))) return;
  throw new SigtrailError('not-found', 'This copy of sigtrail holds no built app.', 'Run npm run build.');
}

/** Only an empty folder, or one that an earlier export wrote, is written into. */
export function requireSiteFolder(folder: string): void {
  if (!existsSync(folder) || readdirSync(folder).length === 0) return;
  const page = join(folder, 'index.html');
  if (existsSync(page) && readFileSync(page, 'utf8').includes(MARK)) return;
  throw new SigtrailError('bad-argument', `${folder} already holds other files.`, 'Give --site a folder of its own.');
}

/** The app, the evidence, and a page that shows one with the other. */
export function writeSite(folder: string, app: string, evidence: Bytes, name: string): void {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, 'index.html'), pageFor(name));
  writeFileSync(join(folder, EVIDENCE), evidence);
  rmSync(join(folder, 'app'), { recursive: true, force: true });
  cpSync(app, join(folder, 'app'), { recursive: true });
}
