// Runs each case of a folder in the page and in the command, and fails unless the two answers are the same.
// A case is a folder with a case.json that gives the command's `source` and `args`.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { chromium } from '@playwright/test';
import { CHROMIUM_ARGS, findChromium } from '../../scripts/chromium.ts';
import { PARAMETER_KINDS } from '../../src/ui/link-parameters.ts';
import { sigtrail } from '../fixtures/command.ts';
import { serveApp } from '../fixtures/static-server.ts';

/** The page's query, or the first flag that it does not take. */
function addressOf(base, { source, args }) {
  const params = new URLSearchParams({ source: new URL(source, base).href });
  for (let at = 0; at < args.length; at++) {
    const flag = args[at].slice(2);
    const kind = PARAMETER_KINDS[flag];
    if (!kind) return { lacks: args[at] };
    const value = kind === 'toggle' ? '' : args[++at];
    params.append(flag, kind.startsWith('url') ? new URL(value, base).href : value);
  }
  return { params };
}

async function inPage(browser, url) {
  const page = await browser.newPage();
  await page.addInitScript(() => {
    window.outcome = new Promise((settle) => {
      for (const type of ['sigtrail:report', 'sigtrail:error'])
        addEventListener(type, ({ detail }) => settle(JSON.stringify(detail)));
      setTimeout(() => settle('{"message":"No answer in two minutes."}'), 120_000);
    });
  });
  await page.goto(url);
  const outcome = JSON.parse(await page.evaluate(() => window.outcome));
  await page.close();
  return outcome;
}

function differences(byCommand, found) {
  // Where no audit is possible, the page must say so too. Running out of time has no code.
  if (byCommand.status === 2) return found.code ? [] : ['whether an audit is possible'];
  const expected = byCommand.report();
  return Object.keys({ ...expected, ...found }).filter((field) => !isDeepStrictEqual(found[field], expected[field]));
}

const [folder, ...prefixes] = process.argv.slice(2);
const names = readdirSync(folder).filter(
  (name) =>
    existsSync(join(folder, name, 'case.json')) &&
    (prefixes.length === 0 || prefixes.some((prefix) => name.startsWith(prefix))),
);
const app = await serveApp({ '/cases/': resolve(folder) });
const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_ARGS });
let [failed, skipped] = [0, 0];
for (const name of names) {
  const given = JSON.parse(readFileSync(join(folder, name, 'case.json'), 'utf8'));
  const { params, lacks } = addressOf(`${app.origin}/cases/${name}/`, given);
  if (lacks) {
    console.log(`skip ${name}: the page's address does not take ${lacks}`);
    skipped++;
    continue;
  }
  const byCommand = await sigtrail(['verify', given.source, ...given.args, '--json'], { cwd: join(folder, name) });
  const found = await inPage(browser, `${app.url}?${params}`);
  const differing = differences(byCommand, found);
  console.log(
    differing.length === 0 ? `ok   ${name}` : `FAIL ${name}: ${found.message ?? `differs in ${differing.join(', ')}`}`,
  );
  if (differing.length > 0) failed++;
}
await Promise.all([browser.close(), app.close()]);
console.log(
  `browser: ${names.length - failed - skipped} passed, ${failed} failed${skipped > 0 ? `, ${skipped} skipped` : ''}`,
);
process.exitCode = failed > 0 || names.length === skipped ? 1 : 0;
