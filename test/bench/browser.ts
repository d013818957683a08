import { readFileSync } from 'node:fs';
import { setTimeout as wait } from 'node:timers/promises';
import { chromium } from '@playwright/test';
import puppeteer from 'puppeteer-core';
import { CHROMIUM_ARGS, findChromium } from '../../scripts/chromium.ts';

function watchPage() {
  window.longestTask = 0;
  new PerformanceObserver((list) => {
    for (const { duration } of list.getEntries()) window.longestTask = Math.max(window.longestTask, duration);
  }).observe({ type: 'longtask', buffered: true });
  addEventListener('change', () => (window.began = performance.now()), true);
  window.outcome = new Promise((settle) => {
    const seconds = () => (performance.now() - (window.began ?? 0)) / 1000;
    addEventListener('sigtrail:report', ({ detail }) => settle({ seconds: seconds(), counts: detail.counts }));
    addEventListener('sigtrail:error', ({ detail }) => settle({ error: detail.message }));
  });
}

/** What a process has allocated, without the program text that all of Chromium's processes share. Linux only. */
function ownMegabytes(pid) {
  try {
    const status = readFileSync(`/proc/${pid}/status`, 'utf8');
    return (
      ['RssAnon', 'RssShmem'].reduce((sum, name) => sum + Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)[1]), 0) /
      1000
    );
  } catch {
    return 0;
  }
}

/**
 * Runs `work` in a Chromium with a new profile on disk, so with an empty store. Puppeteer drives it, since Playwright
 * cannot be kept from inspecting every request, which takes time from a short audit.
 */
export async function inNewBrowser(work, isPrivate = false) {
  const browser = await puppeteer.launch({
    executablePath: findChromium() ?? chromium.executablePath(),
    args: [...CHROMIUM_ARGS, ...(process.getuid?.() === 0 ? ['--no-sandbox'] : [])],
    defaultViewport: { width: 1280, height: 720 },
    networkEnabled: false,
    protocolTimeout: 900_000,
  });
  try {
    const page = isPrivate ? await (await browser.createBrowserContext()).newPage() : (await browser.pages())[0];
    // tsx wraps named functions in a helper, which the page lacks.
    await page.evaluateOnNewDocument('self.__name = (named) => named');
    await page.evaluateOnNewDocument(watchPage);
    // A browser that has only just started is still busy with itself.
    await wait(3000);
    return await work(page);
  } finally {
    await browser.close();
  }
}

/**
 * Times `begin` to the report: from the start of loading the page, or from picking a file. The memory is the peak over
 * all of the browser's processes, less what they held before, and `processor` is the seconds that they worked.
 */
export async function toReport(page, begin) {
  const session = await page.browser().target().createCDPSession();
  const processes = async () => (await session.send('SystemInfo.getProcessInfo')).processInfo;
  const megabytes = async () => (await processes()).reduce((sum, { id }) => sum + ownMegabytes(id), 0);
  const workedBefore = new Map((await processes()).map(({ id, cpuTime }) => [id, cpuTime]));
  const before = await megabytes();
  let peak = before;
  const sampling = setInterval(async () => (peak = Math.max(peak, await megabytes().catch(() => 0))), 500);
  try {
    await begin();
    const outcome = await page.evaluate(() => window.outcome);
    if (outcome.error) throw new Error(outcome.error);
    const processor = (await processes()).reduce((sum, it) => sum + it.cpuTime - (workedBefore.get(it.id) ?? 0), 0);
    await wait(1000);
    peak = Math.max(peak, await megabytes());
    const longestTask = await page.evaluate(() => window.longestTask);
    return { ...outcome, megabytes: peak - before, processor, longestTask };
  } finally {
    clearInterval(sampling);
  }
}

/** Seconds for `total` Ed25519 checks of `sample`, split over one worker a core, with nothing else to do. */
export function bareWebCrypto(page, total, sample) {
  async function inWorker({ data: { count, key, signature, data } }) {
    const imported = await crypto.subtle.importKey('raw', new Uint8Array(key), 'Ed25519', false, ['verify']);
    const args = ['Ed25519', imported, new Uint8Array(signature), new Uint8Array(data)];
    let good = true;
    for (let done = 0; done < count; done += 250) {
      good &&= (await Promise.all(Array.from({ length: 250 }, () => crypto.subtle.verify(...args)))).every(Boolean);
    }
    postMessage(good);
  }
  return page.evaluate(
    async ([script, total, sample]) => {
      const cores = navigator.hardwareConcurrency;
      const workers = Array.from({ length: cores }, () => new Worker(URL.createObjectURL(new Blob([script]))));
      const run = (count) =>
        Promise.all(
          workers.map(
            (worker) =>
              new Promise((done) => {
                worker.onmessage = ({ data }) => done(data);
                worker.postMessage({ ...sample, count });
              }),
          ),
        );
      await run(250);
      const start = performance.now();
      if (!(await run(total / cores)).every(Boolean)) throw new Error('The sample signature is not good.');
      return (performance.now() - start) / 1000;
    },
    [`const __name = (named) => named; onmessage = ${inWorker}`, total, sample],
  );
}

/** Seconds from picking a bundle until its stored copy has grown by its index. */
export function untilIndexed(page) {
  return page.evaluate(async () => {
    const answerOf = (request) => new Promise((done) => (request.onsuccess = () => done(request.result)));
    const database = await answerOf(indexedDB.open('sigtrail'));
    const size = async () =>
      (await answerOf(database.transaction('repositories').objectStore('repositories').getAll()))[0].bytes;
    for (const before = await size(); (await size()) === before;) await new Promise((done) => setTimeout(done, 100));
    return { indexed: (performance.now() - window.began) / 1000 };
  });
}
