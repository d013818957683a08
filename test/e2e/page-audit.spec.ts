import { readFileSync } from 'node:fs';
import { sshKey } from '../fixtures/git.ts';
import { longHistory } from '../fixtures/long-history.ts';
import {
  expect,
  expectAccessible,
  goToObject,
  goToTab,
  importBundle,
  openApp,
  pickFile,
  test,
  waitForFailure,
  waitForReport,
} from '../fixtures/page.ts';
import { smallProject } from '../fixtures/small-project.ts';

const rows = (page) => page.getByRole('list', { name: 'commits' }).getByRole('link');
const click = (page, name) => () => page.getByRole('link', { name }).click();

test('one click shows the example passing, and another why its twin does not', async ({ page, app }) => {
  await openApp(page, app.url);
  await expectAccessible(page);
  const { result, summary } = await waitForReport(page, click(page, 'See an example'));
  expect(result).toBe('pass');
  await expect(page.getByRole('region', { name: summary })).toContainText('pinned by the example, not by you');
  await expect(page.getByRole('region', { name: 'The chain of trust' }).first()).toContainText('chen@example.com');

  expect((await waitForReport(page, click(page, 'its tampered twin'))).result).toBe('fail');
  await expect(page.getByText('Problems found')).toBeVisible();
  const causes = page.getByRole('region', { name: 'What is wrong' });
  await expect(causes.getByRole('heading', { level: 3 })).toHaveText([
    /does not match/,
    /changed without authority/,
    /nobody has vouched for\s+2 commits/,
    /Not signed/,
    /after it was removed/,
    /numbering is broken/,
  ]);
  await causes.getByRole('link').first().click();
  await expect(page.getByRole('region', { name: 'Verdict invalid' })).toContainText('changed after signing');
});

test('each view is accessible in both themes and at phone width', async ({ page, app }) => {
  test.slow();
  await openApp(page, `${app.url}#/r/tampered`);
  const report = await waitForReport(page);
  for (const [tab, content] of [
    ['Overview', 'The tallest bar'],
    ['Commits', 'Tidy up'],
    ['Tags', 'Ships are counted'],
    ['Signers', 'self-claimed'],
    ['Scope', 'Add a ref'],
  ]) {
    await goToTab(page, tab);
    await page.getByText(content).waitFor();
    await expectAccessible(page);
  }
  for (const wanted of [({ mergetags }) => mergetags, ({ format }) => format === 'x509', ({ name }) => name]) {
    await goToObject(page, [...report.commits, ...report.tags].find(wanted).oid);
    await page.getByText('The signed bytes', { exact: true }).click();
    await expectAccessible(page);
  }
});

test('the chosen theme overrides the system, and is remembered', async ({ page, app }) => {
  await openApp(page, app.url);
  const background = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: 'dark' });
  expect(await background()).not.toBe(light);
  await page.getByLabel('Theme').selectOption('Light');
  await page.reload();
  await expect.poll(background).toBe(light);
});

test('filters and details have addresses, and Back retraces them', async ({ page, app }) => {
  await openApp(page, `${app.url}#/r/tampered`);
  await goToTab(page, 'Commits');
  await page.getByLabel('Verdict').selectOption('untrusted');
  await expect(rows(page)).toHaveCount(3);
  await page.getByRole('searchbox').pressSequentially('spare key');
  await expect(rows(page)).toHaveCount(1);
  await rows(page).click();
  await page.reload();
  await expect(page.getByRole('heading', { name: 'Add my spare key' })).toBeVisible();

  await page.goBack();
  await expect(page.getByRole('searchbox')).toHaveValue('spare key');
  await expect(rows(page)).toHaveCount(1);
  await page.goBack();
  await expect(page.getByLabel('Verdict')).toHaveValue('');
  await expect(page.getByText('35 commits', { exact: true })).toBeVisible();
  await page.goBack();
  await expect(page.getByRole('heading', { name: 'What this rests on' })).toBeVisible();
});

test('the keyboard alone gets from the start to a verdict, and back to the same row', async ({ page, app }) => {
  const press = (key) => page.keyboard.press(key);
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; presses < 40; presses++) {
      if (await target.evaluate((element) => element === document.activeElement)) return;
      await press('Tab');
    }
    throw new Error(`Tab never reached ${target}.`);
  };
  await openApp(page, app.url);
  await tabTo(page.getByRole('link', { name: 'See its tampered twin' }));
  await waitForReport(page, () => press('Enter'));
  await tabTo(page.getByRole('link', { name: 'Commits', exact: true }));
  await press('Enter');
  await tabTo(rows(page).first());
  await press('End');
  await expect(rows(page).filter({ hasText: 'Establish the root' })).toBeFocused();
  await press('ArrowUp');
  const second = rows(page).filter({ hasText: 'List Ada and Ben' });
  await expect(second).toBeFocused();
  await press('Enter');
  await expect(page.getByRole('heading', { name: 'List Ada and Ben as signers' })).toBeFocused();
  await page.goBack();
  await expect(second).toBeFocused();
  await expect(second).toBeInViewport();
});

test('an unpinned root never looks pinned; a pin is checked and kept', async ({ page, app }) => {
  const { repository, root } = smallProject();
  await openApp(page, app.url);
  await importBundle(page, repository.bundle());
  await expect(page.getByText('Root not pinned', { exact: true })).toBeVisible();
  await expect(page.getByText('pinned by')).toHaveCount(0);

  const apply = async (label, value) => {
    await goToTab(page, 'Scope');
    await page.getByLabel(label).fill(value);
    await page.getByRole('button', { name: 'Apply' }).click();
  };
  await apply('Pinned root', root.slice(0, 8));
  await expect(page.getByRole('alert')).toContainText('not a whole commit id');
  await waitForReport(page, () => apply('Pinned root', 'a'.repeat(40)));
  await expect(page.getByText('not what was pinned')).toBeVisible();
  await waitForReport(page, () => apply('Pinned root', `did:repo:${root}`));
  await page.reload();
  await expect(page.getByText('pinned by you', { exact: true })).toBeVisible();

  await waitForFailure(page, () => apply('Refs, one a line', 'nowhere'));
  await expect(page.getByText('What this rests on')).toHaveCount(0);
  expect((await waitForReport(page, () => apply('Refs, one a line', 'main'))).scope.narrowed).toBe(true);
  await goToTab(page, 'Scope');
  await page.getByLabel('Add a ref').selectOption('refs/heads/main');
  await page.getByRole('button', { name: 'Add', exact: true }).click();
  await expect(page.getByLabel('Refs, one a line')).toHaveValue('main\nrefs/heads/main');
});

test('two tabs each keep what the other set', async ({ page, app, context }) => {
  const { repository, root } = smallProject();
  await openApp(page, app.url);
  await importBundle(page, repository.bundle());
  const other = await context.newPage();
  await openApp(other, page.url());
  await waitForReport(other);
  for (const [tab, label, value] of [
    [page, 'Pinned root', root],
    [other, 'Refs, one a line', 'main'],
  ]) {
    await goToTab(tab, 'Scope');
    await tab.getByLabel(label).fill(value);
    await waitForReport(tab, () => tab.getByRole('button', { name: 'Apply' }).click());
  }
  await page.reload();
  expect(await waitForReport(page)).toMatchObject({ chain: { pinned: true }, scope: { narrowed: true } });
});

test('hostile names stay text, with hidden characters spelled out', async ({ page, app }) => {
  const { repository } = smallProject();
  const message = '<img src=x onerror="document.title=1">\u202Egpj.exe';
  const oid = repository.commit({ signer: sshKey('eve'), name: 'A\u200Bda', email: 'ada\u202E@example.com', message });
  repository.setRef('refs/heads/<b>bold</b>', oid);
  repository.setRef('refs/heads/__proto__', oid);
  await openApp(page, app.url);
  await importBundle(page, {
    name: '<i>x\u202E.bundle',
    mimeType: 'text/plain',
    buffer: readFileSync(repository.bundle()),
  });

  const shown = '<img src=x onerror="document.title=1">⟨U+202E⟩gpj.exe';
  for (const [open, texts] of [
    [() => goToTab(page, 'Overview'), [shown, 'ada⟨U+202E⟩@example.com']],
    [() => goToTab(page, 'Commits'), [shown, 'A⟨U+200B⟩da', '<b>bold</b>', '__proto__']],
    [() => goToTab(page, 'Signers'), ['ada⟨U+202E⟩@example.com']],
    [() => goToObject(page, oid), [shown, 'A⟨U+200B⟩da']],
  ]) {
    await open();
    for (const text of texts) await expect(page.getByRole('main')).toContainText(text);
    await expect(page.locator('img, b:has-text("bold"), h1 i')).toHaveCount(0);
    expect((await page.locator('body').textContent()) + (await page.title())).not.toMatch(/[\u200B\u202E]/);
  }
});

test('the signed bytes are saved exactly', async ({ page, app }) => {
  const { repository, root } = smallProject();
  await openApp(page, app.url);
  await importBundle(page, repository.bundle());
  await goToObject(page, root);
  const downloading = page.waitForEvent('download');
  await page.getByRole('button', { name: /Save .*\.payload/ }).click();
  const unsigned = repository
    .read('commit', root)
    .toString()
    .replace(/^gpgsig .*\n( .*\n)*/m, '');
  expect(readFileSync(await (await downloading).path(), 'utf8')).toBe(unsigned);
});

test('a very long history is one cause, and can be followed to its end', async ({ page, app }) => {
  test.slow();
  await openApp(page, app.url);
  await pickFile(page, longHistory(100_100).bundle());
  await expect(page.getByRole('heading', { name: /Not signed\s+100,100 commits/ })).toBeVisible({ timeout: 120_000 });

  await goToTab(page, 'Commits');
  await rows(page).first().press('End');
  await expect(rows(page).filter({ hasText: /Change 1\s/ })).toBeFocused();
  await expect(page.getByText('showing 100,001 to 100,100')).toBeVisible();
  await page.getByRole('button', { name: 'Newer' }).click();
  await expect(rows(page).first()).toContainText('Change 100100');
  // The list may still be settling at its top.
  await expect(async () => {
    await page.getByRole('list', { name: 'commits' }).evaluate((list) => (list.scrollTop = list.scrollHeight));
    await expect(rows(page).filter({ hasText: /Change 101\s/ })).toBeInViewport({ timeout: 2000 });
  }).toPass({ timeout: 30_000 });
  expect(await rows(page).count()).toBeLessThan(40);
  await page.getByRole('searchbox').fill('77777');
  await expect(rows(page)).toHaveText([/Change 77777/]);
});

test('commits are listed while their signatures are being checked, and none as trusted', async ({ page, app }) => {
  const { repository } = smallProject();
  repository.commit({ message: 'Not signed' });
  await openApp(page, app.url);
  await expect.poll(() => page.workers()).toHaveLength(1);
  const [worker] = page.workers();
  await worker.evaluate(() => {
    const released = new Promise((release) => (self.release = release));
    const verify = crypto.subtle.verify.bind(crypto.subtle);
    crypto.subtle.verify = (...args) => released.then(() => verify(...args));
  });
  await pickFile(page, repository.bundle());
  const arriving = page.getByRole('list', { name: 'commits' }).getByRole('listitem');
  await expect(arriving).toHaveText([/unsigned/, /pending/, /pending/, /pending/]);
  await expectAccessible(page);

  await waitForReport(page, () => worker.evaluate(() => self.release()));
  await goToTab(page, 'Commits');
  await expect(rows(page)).toHaveText([/unsigned/, /trusted/, /trusted/, /trusted/]);
});
