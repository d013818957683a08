// npm run bench -- [row…] [--history <bundle or folder> [--trust <file>] [--root <id>] [--ref <name>]] [--runs <n>]
import { readFileSync, statSync } from 'node:fs';
import { cpus } from 'node:os';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as wait } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { gzipSync } from 'node:zlib';
import { attestedRosters, epochsWithOldBranches, mergesOfRivals, rostersAndPolicies } from '../fixtures/costly.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { run } from '../fixtures/git.ts';
import { DIST, serveApp } from '../fixtures/static-server.ts';
import { sshSignedData, syntheticKey } from '../fixtures/synthetic.ts';
import { asBundle, gitLogSeconds, indexPackSeconds } from './baselines.ts';
import { bareWebCrypto, inNewBrowser, toReport, untilIndexed } from './browser.ts';
import { costly, growingRemote, journal, largeFolder, packOf, signedCommits, sourceHistory } from './histories.ts';

const text = { type: 'string' };
const { values: given, positionals } = parseArgs({
  options: { history: text, trust: text, root: text, ref: text, runs: text },
  allowPositionals: true,
});
const inCache = (folder) => join(folder, 'repo.bundle');
const fromCaller = (path) => path && resolve(process.env.INIT_CWD ?? '.', path);
const history = given.history && asBundle(fromCaller(given.history));

const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 1)}×`;
const seconds = (value) => `${value.toFixed(2)} s`;
const describe = (it) =>
  `${seconds(it.seconds)}, ${Math.round(it.megabytes)} MB, longest task ${it.longestTask ? `${it.longestTask} ms` : 'under 50 ms'}`;
const say = (label, ...parts) => console.log(`${label.padEnd(34)} ${parts.join('; ')}`);

async function median(measure, runs = Number(given.runs ?? 3), by = (it) => it.seconds) {
  const results = [];
  while (results.length < runs) results.push(await measure());
  const middle = results.toSorted((a, b) => by(a) - by(b))[runs >> 1];
  return { ...middle, longestTask: Math.max(...results.map(({ longestTask }) => longestTask)) };
}

async function withApp(mounts, work) {
  const app = await serveApp(mounts);
  return inNewBrowser((page) => work(page, app)).finally(app.close);
}

/** From loading the page with an empty store to the report. `then` goes on in that page. */
function byLink(bundle, { trust, ...params } = {}, then) {
  const query = new URLSearchParams({ source: `/source/${basename(bundle)}`, ...params });
  if (trust) query.set('trust', `/trust/${basename(trust)}`);
  return withApp({ '/source/': dirname(bundle), '/trust/': dirname(trust ?? bundle) }, async (page, app) => {
    const measured = await toReport(page, () => page.goto(`${app.url}?${query}`));
    await then?.(page);
    return measured;
  });
}

function byPicking(input, path, then) {
  return withApp({}, async (page, app) => {
    await page.goto(app.url);
    await page.waitForFunction(() => navigator.serviceWorker.controller);
    const picker = await page.$(input);
    const measured = await toReport(page, () => picker.uploadFile(path));
    return { ...measured, ...(await then?.(page)) };
  });
}

/** A fast audit that got the answer wrong is no result. */
function expectTrusted(measured, commits) {
  if (measured.counts.commits.trusted !== commits)
    throw new Error(`Expected ${commits} trusted: ${JSON.stringify(measured.counts)}`);
  return measured;
}

async function scrollAndFilter(page) {
  await page.evaluate(() => (window.longestTask = 0));
  await page.locator('nav a[href$="/commits"]').click();
  await page.locator('[role=listitem]').hover();
  for (let step = 0; step < 60; step++) await page.mouse.wheel({ deltaY: step % 10 === 0 ? 300_000 : 400 });
  await page.type('input[type=search]', 'number 7777');
  const start = performance.now();
  await page.keyboard.type('7');
  // A hundred commits or more match until the last digit is in.
  await page.waitForFunction(() => /^\d\d? commits/.test(document.querySelector('main p[role=status]')?.textContent));
  const longest = await page.evaluate(() => window.longestTask);
  say(
    '  scrolling and filtering',
    `a filter answers in ${seconds((performance.now() - start) / 1000)}`,
    `longest task ${longest ? `${longest} ms` : 'under 50 ms'}`,
  );
}

const signed = (commits, runs, then) =>
  median(async () => expectTrusted(await byLink(inCache(signedCommits(commits)), {}, then), commits), runs);

const ROWS = {
  async git() {
    const bundle = history ?? inCache(signedCommits(2000));
    const trust = history ? fromCaller(given.trust) : join(dirname(bundle), 'signers');
    const scope = { ...(given.ref && { ref: given.ref }) };
    const git = gitLogSeconds(bundle, trust, given.ref);
    const plain = trust && (await median(() => byLink(bundle, { ...scope, trust, 'no-chain': '' })));
    if (plain)
      say(
        "the auditor's keys alone",
        describe(plain),
        `git log ${seconds(git)}`,
        `${times(git / plain.seconds)} faster`,
      );
    const chain = await median(() => byLink(bundle, { ...scope, ...(given.root && { root: given.root }) }));
    const against = plain
      ? `${times(chain.seconds / plain.seconds)} the row above`
      : `git log ${seconds(git)}; ${times(git / chain.seconds)} faster`;
    say('with the chain', describe(chain), against);
  },

  async pack() {
    const bundle = history ?? inCache(sourceHistory());
    const pack = packOf(bundle);
    const git = await median(async () => ({ seconds: indexPackSeconds(bundle) }));
    const ours = await median(() => byPicking('input[type=file]:not([webkitdirectory])', bundle, untilIndexed));
    const label = `${Math.round(pack.length / 1e6)} MB pack, ${pack.readUInt32BE(8)} objects`;
    say(label, describe(ours), `git index-pack ${seconds(git.seconds)}`, times(ours.seconds / git.seconds));
    const indexing = ours.indexed - ours.seconds;
    say('  then indexing every object', seconds(indexing), times(indexing / git.seconds));
  },

  async crypto() {
    const key = syntheticKey('bench');
    const sample = { key: [...key.raw], signature: [...key.signRaw('a commit')], data: [...sshSignedData('a commit')] };
    const bareOnce = () =>
      withApp({}, async (page, app) => {
        await page.goto(`${app.url}THIRD-PARTY-NOTICES.txt`);
        return bareWebCrypto(page, 100_000, sample);
      });
    // In pairs, since a shared machine's speed drifts.
    const pair = async () => ({ bare: await bareOnce(), ...(await signed(100_000, 1)) });
    const ours = await median(pair, undefined, (it) => it.seconds / it.bare);
    say(
      '100,000 signed commits',
      describe(ours),
      `bare WebCrypto ${seconds(ours.bare)}`,
      times(ours.seconds / ours.bare),
    );
  },

  async million() {
    const tenth = await signed(100_000);
    const ours = await signed(1_000_000, 1, scrollAndFilter);
    say(
      '1,000,000 signed commits',
      describe(ours),
      `100,000 ${seconds(tenth.seconds)}`,
      times(ours.seconds / tenth.seconds),
    );
  },

  async folder() {
    const folder = largeFolder();
    const stored = async (page) => ({ stored: (await page.evaluate(() => navigator.storage.estimate())).usage });
    const ours = expectTrusted(await byPicking('input[webkitdirectory]', folder, stored), 20_000);
    const size = statSync(join(folder, 'objects/pack/pack-made.pack')).size;
    say(
      `folder with a ${(size / 1e9).toFixed(2)} GB pack`,
      describe(ours),
      `${Math.round(ours.stored / 1e6)} MB stored`,
    );
  },

  async linear() {
    for (const [what, amount, make] of [
      ['refs', 50_000, (refs) => signedCommits(100, refs)],
      ['journal entries', 100_000, journal],
      ['maintainers attesting 200 changes', 200, (maintainers) => costly(attestedRosters, maintainers, 200)],
      ['rosters and as many policy commits', 8000, (count) => costly(rostersAndPolicies, count)],
      ['merges of 32 rival epochs', 40_000, (merges) => costly(mergesOfRivals, merges)],
      ['epochs, each merging an old branch', 8000, (epochs) => costly(epochsWithOldBranches, epochs)],
    ]) {
      const [quarter, whole] = [
        await median(() => byLink(inCache(make(amount / 4)))),
        await median(() => byLink(inCache(make(amount)))),
      ];
      say(
        `${amount.toLocaleString('en-US')} ${what}`,
        describe(whole),
        `a quarter of them ${seconds(quarter.seconds)}`,
        times(whole.seconds / quarter.seconds),
      );
    }
  },

  async reopen() {
    const dir = growingRemote(100_000);
    const moveMain = (to) => run('git', ['update-ref', 'refs/heads/main', to], { cwd: dir });
    const remote = await serveGit({ dir });
    const again = await median(() =>
      withApp({}, async (page, app) => {
        const visit = () => toReport(page, () => page.goto(`${app.url}?source=${remote.url}`));
        moveMain('refs/pull/next~100');
        const first = expectTrusted(await visit(), 100_000);
        await wait(6000);
        await page.goto('about:blank');
        moveMain('refs/pull/next');
        return { ...expectTrusted(await visit(), 100_100), first: first.seconds };
      }),
    ).finally(remote.close);
    say(
      'reopening, with 100 more fetched',
      describe(again),
      `first audit ${seconds(again.first)}`,
      times(again.seconds / again.first),
    );
  },

  async cancel() {
    const folder = signedCommits(100_000);
    const waits = await withApp({ '/source/': folder }, async (page, app) => {
      await page.goto(`${app.url}?source=/source/repo.bundle`);
      await wait(2500);
      return page.$eval('.progress button', async (button) => {
        const start = performance.now();
        button.click();
        while (button.isConnected) await new Promise(requestAnimationFrame);
        return performance.now() - start;
      });
    });
    say('Cancel during 100,000 commits', `${Math.round(waits)} ms`);
  },

  async load() {
    const scripts = await withApp({}, async (page, app) => {
      await page.evaluateOnNewDocument(() => delete Navigator.prototype.serviceWorker);
      await page.goto(app.url);
      await wait(2000);
      const loaded = () => [location.href, ...performance.getEntriesByType('resource').map(({ name }) => name)];
      const urls = await Promise.all([page, ...page.workers()].map((context) => context.evaluate(loaded)));
      const names = new Set(urls.flat().filter((url) => url.endsWith('.js')));
      return [...names].map((url) => gzipSync(readFileSync(join(DIST, 'app', url.replace(app.url, '')))).length);
    });
    say('first load', `${Math.round(scripts.reduce((sum, size) => sum + size, 0) / 1000)} KB of gzipped script`);
  },
};

const unknown = positionals.find((row) => !Object.hasOwn(ROWS, row));
if (unknown) throw new Error(`There is no row "${unknown}". The rows are ${Object.keys(ROWS).join(', ')}.`);
const chromium = await inNewBrowser(async (page) => page.browser().version());
console.log(`${cpus().length} × ${cpus()[0].model}; ${chromium}; ${run('git', ['--version']).toString().trim()}`);
for (const row of positionals.length > 0 ? positionals : history ? ['git'] : Object.keys(ROWS)) await ROWS[row]();
