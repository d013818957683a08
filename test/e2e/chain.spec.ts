import { join } from 'node:path';
import { Story } from '../fixtures/chain.ts';
import { scratch, sshKey, START_TIME } from '../fixtures/git.ts';
import { PackFile } from '../fixtures/pack-file.ts';
import { expect, expectAccessible, goToTab, importBundle, openApp, test, waitForReport } from '../fixtures/page.ts';
import { SyntheticRepository, syntheticKey } from '../fixtures/synthetic.ts';

const [ada, ben, eve] = ['ada', 'ben', 'eve'].map((name) => sshKey(name));
const story = new Story(ada);
const handOver = story.add(ada, story.root, [ben]);
const grab = story.add(eve, handOver, [ben, eve]);
const byBen = story.add(ben, grab, [ben]);

async function openChain(page, app, bundle) {
  await openApp(page, app.url);
  await importBundle(page, bundle);
  await goToTab(page, 'Chain');
  return page.getByRole('group', { name: 'The chain of trust' });
}

test('draws the chain, tells a path, and says the same in a table', async ({ page, app }) => {
  const picture = await openChain(page, app, story.bundle());
  await expect(picture.getByRole('button')).toHaveText([/Not pinned/, /1 break/]);
  await expect(page.getByText('Where it is broken').locator('../..')).toContainText(grab.slice(0, 10));

  await page.getByLabel('Trace a commit').fill(byBen.slice(0, 8));
  await page.keyboard.press('Enter');
  const steps = page.getByRole('list', { name: 'Path to the root' }).getByRole('listitem');
  await expect(steps).toHaveText([/signed by ben@example.com/, /signed by ada@example.com/, /is the root.*not pinned/]);
  await expect(picture.locator('.lit')).toHaveCount(2);

  await page.getByText('The same as a table').click();
  await expect(
    page.getByRole('table', { name: 'Changes of keys' }).getByRole('row').last().getByRole('cell'),
  ).toContainText([handOver.slice(0, 10), ada.email, ben.email, ada.email, '1']);
  await expectAccessible(page);
  await page.goBack();
  await expect(steps).toHaveCount(0);
});

test('pins a root, keeps the pin, and starts the chain later', async ({ page, app }) => {
  await openChain(page, app, story.bundle());
  await expect(page.getByText(`did:repo:${story.root}`)).toBeVisible();
  await expect(page.getByText('Committer name: yes')).toBeVisible();
  const pinned = await waitForReport(page, () => page.getByRole('button', { name: 'Pin this root' }).click());
  expect(pinned.chain).toMatchObject({ root: story.root, pinned: true });
  await page.reload();
  await expect(page.getByText('Pinned by you.')).toBeVisible();

  const field = page.getByLabel('Pin a root, or start the chain at any commit');
  await field.fill(byBen.slice(0, 12));
  await field.press('Enter');
  await expect(page.getByText('is not a whole commit id')).toBeVisible();
  await field.fill(byBen);
  expect((await waitForReport(page, () => field.press('Enter'))).result).toBe('pass');
  await expect(page.getByText('3 earlier commits')).toBeVisible();
});

test('stays legible with 50 keys and 200 epochs', async ({ page, app }) => {
  const keys = Array.from({ length: 50 }, (_, at) => syntheticKey(`maintainer-${at}`));
  const repository = new SyntheticRepository();
  let [tip, listed] = [null, keys.slice(0, 3)];
  for (let epoch = 0; epoch < 200; epoch++) {
    const signer = listed.at(-1);
    if (epoch > 0)
      listed =
        epoch % 4 === 0
          ? listed.slice(1)
          : [...listed.filter((key) => key !== keys[(epoch * 7) % 50]), keys[(epoch * 7) % 50]];
    for (const by of [signer, listed[0]])
      tip = repository.commit({ parents: tip ? [tip] : [], signer: by, listed, time: START_TIME + epoch * 86_400 });
  }
  const [pack, bundle] = [new PackFile(), join(scratch(), 'many.bundle')];
  for (const { type, body } of repository.stored.values()) pack.add(type, body);
  pack.save(bundle, { 'refs/heads/main': tip });

  const picture = await openChain(page, app, bundle);
  await expect(picture.getByRole('button')).toHaveCount(200);
  await expect(picture.locator('.names > div')).toHaveCount(50);
  await picture.getByRole('button').last().click();
  await expect(picture.getByRole('button').last()).toBeInViewport();
  const clipped = () =>
    picture
      .getByRole('button')
      .evaluateAll((all) =>
        all
          .filter((it) => it.scrollWidth > it.clientWidth || it.firstElementChild.offsetHeight > it.clientHeight)
          .map((it) => it.textContent),
      );
  expect(await clipped()).toEqual([]);
  await expect(page.getByRole('list', { name: 'Path to the root' }).getByRole('listitem').last()).toContainText(
    'is the root',
  );

  // Far larger than any font that a reader may have, on a phone.
  await page.setViewportSize({ width: 375, height: 740 });
  await picture.evaluate((frame) => {
    frame.style.letterSpacing = '0.3em';
    for (const button of frame.querySelectorAll('button')) button.style.font = '1.25rem monospace';
  });
  await expect.poll(clipped).toEqual([]);

  await picture.getByLabel('Fit all').check();
  await expect.poll(() => picture.evaluate((frame) => frame.scrollWidth - frame.clientWidth)).toBe(0);
});
