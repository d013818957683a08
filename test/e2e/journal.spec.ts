import { sshKey } from '../fixtures/git.ts';
import { expect, expectAccessible, goToTab, importBundle, openApp, test, waitForReport } from '../fixtures/page.ts';
import { messageOf, roster, RUN, ShiplogRepository, trailerOf } from '../fixtures/shiplog.ts';

const [alice, bob, bot] = ['alice', 'bob', 'bot'].map((name) => sshKey(name));
let repo, genesis, bundle;

test.beforeAll(() => {
  repo = new ShiplogRepository(alice);
  genesis = repo.trust(roster([alice, bob], { threshold: 2 }), { signer: alice });
  repo.policy({ deployment_requirements: { prod: { require_ticket: true } } }, { signer: alice });
  const first = repo.entry({
    signer: bob,
    fields: { ts: '2025-02-01T09:00:00Z', how: { run_url: 'javascript:alert(1)' } },
  });
  for (const signer of [alice, bob]) repo.trust(roster([alice, bob], { threshold: 2, others: [bot] }), { signer });
  const fields = {
    what: { service: 'web', artifact: 'web:1.4' },
    run: RUN,
    how: { run_url: 'https://ci.example.com/7' },
    previous_anchor: first,
  };
  const second = repo.entry({ signer: bot, fields });
  repo.note(second, '\x1b[32mdone\x1b[0m <img src=x onerror=alert(1)>\x1b[2J\n');
  repo.setRef('refs/_shiplog/anchors/prod', second);
  repo.entry({ signer: alice, fields: { status: 'failed', ts: '2025-04-01T09:00:00Z' } });
  repo.entry({ env: 'staging', fields: { repo_head: 'f'.repeat(40) } });
  bundle = repo.bundle();
});

async function openJournal(page, app) {
  await openApp(page, app.url);
  await importBundle(page, bundle);
  await goToTab(page, 'Journal');
}

const entries = (page) => page.getByRole('list', { name: 'Entries' }).getByRole('link');
const goToView = (page, name) =>
  page.getByRole('navigation', { name: 'Journal views' }).getByRole('link', { name }).click();

test('the timeline answers for each environment, and its filters are part of the address', async ({ page, app }) => {
  await openJournal(page, app);
  await expect(page.getByText('Yes: all 3 deployments to prod shipped a trusted commit.')).toBeVisible();
  await expect(entries(page)).toHaveText(['#2 api', '#1 web', '#0 api']);
  await expectAccessible(page);

  await page.getByLabel('Service').selectOption('api');
  await expect(entries(page)).toHaveText(['#2 api', '#0 api']);
  await page.getByLabel('Status').selectOption('success');
  await page.reload();
  await expect(entries(page)).toHaveText(['#0 api']);
  await page.getByRole('link', { name: 'Clear the filters' }).click();
  await page.getByLabel('From (UTC)').fill('2025-03-01');
  await expect(entries(page)).toHaveText(['#2 api', '#1 web']);
  await expect(page.getByText('Yes: all 2 deployments to prod since 2025-03-01 shipped')).toBeVisible();
  await page.getByLabel('Author').selectOption(bot.email);
  await expect(entries(page)).toHaveText(['#1 web']);
  await expect(page.getByRole('list', { name: 'Entries' })).toContainText(`web:1.4 ${repo.head.slice(0, 10)} A change`);

  await page.getByRole('link', { name: 'staging' }).click();
  await expect(page.getByText('Unknown: 1 of 1 deployment to staging')).toBeVisible();
  await expect(page.getByText('not in the repository')).toBeVisible();
});

test('an entry shows its fields, run, log and anchor, all as text', async ({ page, app }) => {
  await openJournal(page, app);
  await entries(page).nth(1).click();
  const entry = page.getByRole('article');
  await expect(entry.getByRole('heading', { name: 'Entry #1 of prod' })).toBeFocused();
  await expect(entry.getByText('./deploy --now', { exact: true })).toBeVisible();
  await expect(entry.getByRole('heading', { name: 'Log unsigned' })).toBeVisible();
  await expect(entry.getByText('done <img src=x onerror=alert(1)>⟨U+001B⟩[2J')).toBeVisible();
  await expect(entry.getByText('refs/_shiplog/anchors/prod is on this entry')).toBeVisible();
  await expect(entry.getByRole('link', { name: 'ci.example.com' })).toHaveAttribute('href', 'https://ci.example.com/7');
  await expectAccessible(page);

  await page.getByRole('link', { name: 'Older' }).click();
  await page.reload();
  await expect(entry.getByText('javascript:alert(1)', { exact: true })).toBeVisible();
  await expect(entry.getByRole('link', { name: 'javascript' })).toHaveCount(0);
  await entry.getByRole('link', { name: repo.head.slice(0, 10) }).click();
  await expect(page).toHaveURL(new RegExp(`/commits/${repo.head}`));
});

test('overrides and the pin change the audit, are kept, and show as sources', async ({ page, app }) => {
  await openJournal(page, app);
  const apply = () => waitForReport(page, () => page.getByRole('button', { name: 'Apply and audit again' }).click());
  const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === 'error').map(({ code }) => code);
  await goToView(page, 'Overrides');
  await page.getByLabel('Genesis of the trust ref').fill(genesis.slice(0, 12));
  await page.getByRole('button', { name: 'Apply and audit again' }).click();
  await expect(page.getByText('is not a whole commit id')).toBeVisible();
  await expectAccessible(page);

  await page.getByLabel('Genesis of the trust ref').fill(genesis);
  await page.getByLabel('Signed entries').selectOption('Required');
  await page.getByLabel('Allowed authors').fill(`${alice.email}\n${bob.email}`);
  const report = await apply();
  expect([report.shiplog.pinned, errorsOf(report)]).toEqual([true, ['policy-author', 'policy-signature']]);

  await waitForReport(page, () => page.reload());
  await goToView(page, 'Policy');
  await expect(page.getByRole('row', { name: 'Signature required Yes Override' })).toBeVisible();
  await expect(page.getByRole('row', { name: 'Ticket required Yes Policy ref' })).toContainText('/prod/require_ticket');
  await expectAccessible(page);

  await goToView(page, 'Roster');
  await expect(page.getByText('This genesis was pinned by you.')).toBeVisible();
  await expect(page.getByText('approved by alice@example.com, bob@example.com')).toBeVisible();
  await expectAccessible(page);

  await goToView(page, 'Overrides');
  const buffer = Buffer.from(alice.line() + bob.line());
  await page.getByLabel('Use a signers file').setInputFiles({ name: 'signers', mimeType: 'text/plain', buffer });
  await expect(page.getByText('2 keys from a file')).toBeVisible();
  expect(errorsOf(await apply())).toEqual(['policy-author', 'policy-signature', 'policy-signature']);

  await page.getByLabel('Policy ref').fill('absent');
  await page.getByRole('button', { name: 'Apply and audit again' }).click();
  await expect(page.getByText('The repository has no policy ref "absent".')).toBeVisible();
  const cleared = await waitForReport(page, () => page.getByRole('button', { name: 'Clear all' }).click());
  expect([cleared.result, cleared.shiplog.pinned]).toEqual(['pass', false]);
  await expect(page.getByLabel('Allowed authors')).toHaveValue('');
});

test('a trailer or a policy is validated with no repository open', async ({ page, app }) => {
  await openApp(page, `${app.url}#/journal`);
  const validate = async (text) => {
    await page.getByLabel('Paste it here').fill(text);
    await page.getByRole('button', { name: 'Validate' }).click();
  };
  await validate(messageOf(trailerOf()));
  await expect(page.getByText('This trailer is well formed.')).toBeVisible();
  await validate(JSON.stringify(trailerOf({ when: { dur_s: '4' } })));
  await expect(page.getByText('/when/dur_s must be a whole number')).toBeVisible();
  await expectAccessible(page);

  await page.getByLabel('A policy.json').check();
  await expect(page.getByText('is not valid')).toHaveCount(0);
  await validate('{"version": "1.0.0", "journals_ref_prefix": "refs/heads/"}');
  await expect(page.getByText('/journals_ref_prefix must not lie among ordinary branches or tags')).toBeVisible();
});
