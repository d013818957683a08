// npm run bench -- [row…] [--history <bundle or folder> [--trust <file>] [--root <id>] [--ref <name>]] [--runs <n>]
//   [--against <another build>] [--private]
import { readFileSync, statSync } from 'node:fs';
import { cpus, loadavg } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setTimeout as wait } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { attestedRosters, epochsWithOldBranches, mergesOfRivals, rostersAndPolicies } from '../fixtures/costly.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { run } from '../fixtures/git.ts';
import { DIST, serveFolders } from '../fixtures/static-server.ts';
import { sshSignedData, syntheticKey } from '../fixtures/synthetic.ts';
import { asBundle, gitLogSeconds, indexPackSeconds, openPgpKeys } from './baselines.ts';
import { bareWebCrypto, inNewBrowser, toReport, untilIndexed } from './browser.ts';
import { COMMAND_ROWS } from './command-rows.ts';
import { auditingBuild, besidePage, checkingBuild, emptyBuild } from './floors.ts';
import { costly, growingRemote, journal, largeFolder, packOf, signedCommits, sourceHistory } from './histories.ts';
import {
  describe,
  fromCaller,
  given,
  median,
  middleOf,
  positionals,
  say,
  seconds,
  shareOfOther,
  times,
  usualRuns,
  versus,
} from './measure.ts';

const inCache = (folder) => join(folder, 'repo.bundle');
const givenBundle = () => given.history && asBundle(fromCaller(given.history));

async function withApp(build, mounts, work) {
  const server = await serveFolders({ '/app/': join(build, 'app'), ...mounts });
  return inNewBrowser((page) => work(page, { url: `${server.origin}/app/` }), given.private).finally(server.close);
}

/** From loading the page with an empty store to the report. `then` goes on in that page. */
function byLink(build, bundle, { trust, keys, ...params } = {}, then) {
  const query = new URLSearchParams({ source: `/source/${basename(bundle)}`, ...params });
  if (trust) query.set('trust', `/trust/${basename(trust)}`);
  if (keys) query.set('keys', `/trust/${basename(keys)}`);
  return withApp(
    build,
    { '/source/': dirname(bundle), '/trust/': dirname(trust ?? keys ?? bundle) },
    async (page, app) => {
      const measured = await toReport(page, () => page.goto(`${app.url}?${query}`));
      await then?.(page);
      return measured;
    },
  );
}

function byPicking(build, input, path, then) {
  return withApp(build, {}, async (page, app) => {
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

const signedOnce = async (build, commits, then) =>
  expectTrusted(await byLink(build, inCache(signedCommits(commits)), {}, then), commits);
const signed = (commits, runs, then) => median((build) => signedOnce(build, commits, then), runs);

/** Gives a function that measures each lesser job on this bundle once, in our build's turn. */
async function floorsFor(bundle, { keys = null, isAudited, params = {} }) {
  const format = keys ? 'openpgp' : 'ssh';
  const [empty, checking] = [await emptyBuild(), await checkingBuild(format)];
  const auditing = isAudited && (await auditingBuild(format));
  const loading = auditing && besidePage(auditing);
  return async (build) =>
    build === DIST && {
      stored: await byLink(empty, bundle),
      checked: await byLink(checking, bundle, { keys }),
      audited: auditing && (await byLink(auditing, bundle, params)),
      loaded: loading && (await byLink(loading, bundle, params)),
    };
}

function sayFloors(ours) {
  const { checked, audited, counts } = ours;
  if (audited && audited.counts.commits.trusted !== counts.commits.trusted)
    throw new Error(`With no page, ${audited.counts.commits.trusted} commits are trusted.`);
  const sayFloor = (label, name, ...more) => {
    const secondsOf = (it) => it[name].seconds;
    say(`  ${label}`, seconds(ours.middle(secondsOf)), shareOfOther(ours, secondsOf), ...more);
  };
  sayFloor('only stored', 'stored');
  sayFloor('only stored, hashed and checked', 'checked', `${checked.counts.good} good signatures`);
  if (audited) sayFloor('audited with no page', 'audited');
  if (audited) sayFloor("  beside the page's scripts", 'loaded');
}

const ROWS = {
  ...COMMAND_ROWS,

  async start() {
    const bundle = inCache(signedCommits(8));
    const floors = await floorsFor(bundle, { isAudited: true });
    const ours = await median(async (build) => ({ ...(await floors(build)), ...(await signedOnce(build, 8)) }));
    say('8 signed commits', describe(ours));
    sayFloors(ours);
  },

  async git() {
    const history = givenBundle();
    const bundle = history ?? inCache(signedCommits(2000));
    const trust = history ? fromCaller(given.trust) : join(dirname(bundle), 'signers');
    const keys = openPgpKeys(bundle, trust);
    const scope = { ...(given.ref && { ref: given.ref }) };
    const pinned = { ...scope, ...(given.root && { root: given.root }) };
    // git takes minutes, and the kind of window is nothing to it.
    const git = given.private ? null : gitLogSeconds(bundle, { trust, keys, ref: given.ref });
    const params = trust ? { ...scope, trust, 'no-chain': '' } : pinned;
    // The least audit reads only SSH keys of the auditor's.
    const floors = await floorsFor(bundle, { keys, isAudited: !(trust && keys), params });
    const first = await median(async (build) => ({
      ...(await floors(build)),
      ...(await byLink(build, bundle, params)),
    }));
    const againstGit = git && `git log ${seconds(git)}; ${times(git / first.seconds)} faster`;
    say(trust ? "the auditor's keys alone" : 'with the chain', describe(first), againstGit);
    sayFloors(first);
    if (!trust) return;
    const chain = await median((build) => byLink(build, bundle, pinned));
    say('with the chain', describe(chain), `${times(chain.seconds / first.seconds)} the keys alone`);
  },

  async pack() {
    const bundle = givenBundle() ?? inCache(sourceHistory());
    const pack = packOf(bundle);
    const git = middleOf(Array.from({ length: usualRuns }, () => ({ seconds: indexPackSeconds(bundle) })));
    const ours = await median((build) =>
      byPicking(build, 'input[type=file]:not([webkitdirectory])', bundle, untilIndexed),
    );
    const label = `${Math.round(pack.length / 1e6)} MB pack, ${pack.readUInt32BE(8)} objects`;
    say(label, describe(ours), `git index-pack ${seconds(git.seconds)}`, times(ours.seconds / git.seconds));
    const indexing = ours.indexed - ours.seconds;
    say('  then indexing every object', seconds(indexing), times(indexing / git.seconds));
  },

  async crypto() {
    const key = syntheticKey('bench');
    const sample = { key: [...key.raw], signature: [...key.signRaw('a commit')], data: [...sshSignedData('a commit')] };
    const bareOnce = (build) =>
      withApp(build, {}, async (page, app) => {
        await page.goto(`${app.url}THIRD-PARTY-NOTICES.txt`);
        return bareWebCrypto(page, 100_000, sample);
      });
    // In turns, since a shared machine's speed drifts.
    const ours = await median(async (build) => ({
      bare: await bareOnce(build),
      ...(await signedOnce(build, 100_000)),
    }));
    const [low, middle, high] = [0.25, 0.5, 0.75].map((share) =>
      times(ours.middle((it) => it.seconds / it.bare, share)),
    );
    say('100,000 signed commits', describe(ours), `bare WebCrypto ${seconds(ours.bare)}`, middle);
    say('  the middle half of the turns', `${low} to ${high}`);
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
    const ours = await median(
      async (build) => expectTrusted(await byPicking(build, 'input[webkitdirectory]', folder, stored), 20_000),
      1,
    );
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
        await median((build) => byLink(build, inCache(make(amount / 4)))),
        await median((build) => byLink(build, inCache(make(amount)))),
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
    const again = await median((build) =>
      withApp(build, {}, async (page, app) => {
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
    const cancelOnce = (build) =>
      withApp(build, { '/source/': folder }, async (page, app) => {
        await page.goto(`${app.url}?source=/source/repo.bundle`);
        await wait(2500);
        return page.$eval('.progress button', async (button) => {
          const start = performance.now();
          button.click();
          while (button.isConnected) await new Promise(requestAnimationFrame);
          return { seconds: (performance.now() - start) / 1000 };
        });
      });
    say(
      'Cancel during 100,000 commits',
      versus(await median(cancelOnce, 1), 'seconds', (wait) => `${Math.round(wait * 1000)} ms`),
    );
  },

  async load() {
    const loadOnce = (build) =>
      withApp(build, {}, async (page, app) => {
        await page.evaluateOnNewDocument(() => delete Navigator.prototype.serviceWorker);
        await page.goto(app.url);
        await wait(2000);
        const loaded = () => [location.href, ...performance.getEntriesByType('resource').map(({ name }) => name)];
        const urls = await Promise.all([page, ...page.workers()].map((context) => context.evaluate(loaded)));
        const names = new Set(urls.flat().filter((url) => url.endsWith('.js')));
        const sizeOf = (url) => gzipSync(readFileSync(join(build, 'app', url.replace(app.url, '')))).length;
        return { bytes: [...names].reduce((sum, url) => sum + sizeOf(url), 0) };
      });
    say(
      'first load, gzipped script',
      versus(await median(loadOnce, 1), 'bytes', (bytes) => `${Math.round(bytes / 1000)} KB`),
    );
  },
};

const unknown = positionals.find((row) => !Object.hasOwn(ROWS, row));
if (unknown) throw new Error(`There is no row "${unknown}". The rows are ${Object.keys(ROWS).join(', ')}.`);
const chromium = await inNewBrowser(async (page) => page.browser().version());
console.log(`${cpus().length} × ${cpus()[0].model}; ${chromium}; ${run('git', ['--version']).toString().trim()}`);
for (const row of positionals.length > 0 ? positionals : given.history ? ['git'] : Object.keys(ROWS)) await ROWS[row]();
console.log(`Load over the last minute: ${loadavg()[0].toFixed(1)}`);
