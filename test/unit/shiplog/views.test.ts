import { expect, test } from 'vitest';
import { journalEntry, journalTimeline } from '../../../src/views/journal.ts';
import { sshKey } from '../../fixtures/git.ts';
import { messageOf, roster, ShiplogRepository, trailerOf } from '../../fixtures/shiplog.ts';

const alice = sshKey('alice');
const PROD = 'refs/_shiplog/journal/prod';

function start() {
  const repo = new ShiplogRepository(alice);
  repo.genesis = repo.trust(roster([alice]), { signer: alice });
  return repo;
}

test('says yes only if every shipped commit is trusted and the record holds', async () => {
  const repo = start();
  const answer = async (given) => journalTimeline((await repo.audit(given)).audit, PROD, {}, 1).answer;
  repo.entry({ signer: alice });
  repo.entry({ signer: alice, fields: { status: 'skipped', repo_head: 'none' } });
  expect(await answer({ shiplogRoot: repo.genesis, root: repo.head })).toEqual({
    tone: 'good',
    sentence: 'Yes: the one deployment to prod shipped a trusted commit.',
    caveat: null,
    elsewhere: null,
  });
  expect(await answer()).toMatchObject({ tone: 'info', caveat: expect.stringMatching(/genesis.*root.*not pinned/) });

  const unsigned = repo.commit();
  expect((await answer()).sentence).toMatch(/^Not proven: .*the audit as a whole does not pass/);
  repo.entry({ fields: { seq: 9 } });
  expect(await answer()).toMatchObject({
    sentence: expect.stringMatching(/^Not proven: .*1 error/),
    caveat: expect.stringMatching(/1 of 3 entries has no trusted/),
  });
  repo.entry({ fields: { what: { repo_head: unsigned } } });
  expect((await answer()).sentence).toMatch(/^Unknown: 1 of 3 deployments/);
  repo.entry({ fields: { status: 'failed', repo_head: unsigned } });
  expect((await answer({ refs: [PROD] })).sentence).toMatch(/^No: 1 of 4 deployments to prod .* 1 more/);
});

test('signed code is not proven, and no fault, until some key is trusted', async () => {
  const repo = start();
  repo.entry();
  const answer = async (given) =>
    journalTimeline((await repo.audit({ noChain: true, ...given })).audit, PROD, {}, 1).answer;
  expect(await answer()).toMatchObject({ tone: 'warning', sentence: expect.stringMatching(/no key is trusted yet/) });
  expect((await answer({ trust: [sshKey('other').line()] })).tone).toBe('error');
  expect((await answer({ revoked: [alice.publicKey] })).tone).toBe('error');
});

test('the answer is about the deployments that the filters select, and rows say what was shipped', async () => {
  const repo = start();
  const unsigned = repo.commitTree({ parents: [repo.head], message: 'Skip the checks\n', ref: 'refs/heads/hotfix' });
  const shipped = repo.commit({ signer: alice, message: 'Add a lamp' });
  repo.entry({ fields: { ts: '2025-03-31T23:59:59Z', repo_head: unsigned } });
  const what = { service: 'web', artifact: 'web:2' };
  repo.entry({ signer: alice, fields: { ts: '2025-04-01T00:00:00Z', repo_head: shipped, what } });
  const { audit } = await repo.audit({ refs: ['main', PROD], shiplogRoot: repo.genesis, root: repo.head });
  const ask = (filter) => journalTimeline(audit, PROD, filter, 1);

  expect(ask({ from: '2025-04-01', to: '2025-06-30' })).toMatchObject({
    answer: {
      tone: 'good',
      sentence: 'Yes: the one deployment to prod from 2025-04-01 to 2025-06-30 shipped a trusted commit.',
      elsewhere: expect.stringMatching(/^Outside these filters, 1 deployment/),
    },
    rows: [{ artifact: 'web:2', repoHead: shipped, subject: 'Add a lamp', reason: 'A release' }],
  });
  expect(ask({ to: '2025-03-31' }).answer.sentence).toMatch(/^Unknown: 1 of 1 deployment to prod up to 2025-03-31 /);
  expect(ask({ service: 'db' }).answer.sentence).toMatch(/^No deployment of db to prod /);
  for (const filter of [{ only: 'errors' }, { from: 'last week' }]) expect(ask(filter).answer).toEqual(ask({}).answer);
});

test('a long journal is paged and filtered', async () => {
  const repo = start();
  const stream = Array.from({ length: 120 }, (_, seq) => {
    const ts = new Date(Date.UTC(2025, 0, 1, seq * 12)).toISOString();
    const message = messageOf(
      trailerOf({ seq, ts, what: { service: seq % 3 ? 'api' : 'web' }, status: seq % 2 ? 'success' : 'failed' }),
    );
    return `commit ${PROD}\ncommitter A <u${seq % 5}@example.com> ${seq} +0000\ndata ${Buffer.byteLength(message)}\n${message}\n`;
  });
  repo.git(['fast-import', '--quiet'], { input: stream.join('') });
  const { audit } = await repo.audit();
  const seqs = (filter, page = 1) => journalTimeline(audit, PROD, filter, page).rows.map(({ seq }) => seq);
  expect(journalTimeline(audit, PROD, {}, 99)).toMatchObject({
    matching: 120,
    page: 3,
    choices: { service: ['api', 'web'] },
  });
  expect([seqs({})[0], seqs({}, 2)[0], seqs({}, 3).at(-1)]).toEqual([119, 69, 0]);
  expect(seqs({ service: 'web', status: 'failed', author: 'u0@example.com' })).toEqual([90, 60, 30, 0]);
  expect(seqs({ from: '2025-01-02', to: '2025-01-03' })).toEqual([5, 4, 3, 2]);
});

test('a log is found in a flat or a fanned-out notes tree, with its escapes inert', async () => {
  const repo = start();
  const [flat, fanned, none] = [repo.entry(), repo.entry(), repo.entry({ fields: { run: { log_attached: true } } })];
  repo.note(flat, '\x1b[31mred\x1b[0m\r\n\x1b]0;title\x07\rover');
  const path = `${fanned.slice(0, 2)}/${fanned.slice(2, 4)}/${fanned.slice(4)}`;
  repo.commitTree({ ref: 'refs/heads/_shiplog/notes/logs', files: { [path]: `${'x'.repeat(50_000)}end` } });
  const { audit } = await repo.audit();
  const logOf = async (oid) => (await journalEntry(audit, PROD, oid)).log;
  expect((await logOf(flat)).text).toBe('red\n⟨U+001B⟩]0;title⟨U+0007⟩⟨U+000D⟩over');
  expect(await logOf(fanned)).toMatchObject({ text: expect.stringMatching(/xend$/), omittedBytes: 10_003 });
  expect(await logOf(none)).toEqual({ state: 'none', promised: true });
});

test('run_url is a link only if it is a plain web address', async () => {
  const repo = start();
  const urls = [
    'https://ci.example.com/1',
    'javascript:alert(1)',
    '//example.com',
    'https://ci.example.com@example.net/',
  ];
  const entries = urls.map((run_url) => repo.entry({ fields: { how: { run_url } } }));
  const { audit } = await repo.audit();
  const views = await Promise.all(entries.map((oid) => journalEntry(audit, '', oid)));
  expect(views.map(({ runUrl }) => runUrl.href)).toEqual([urls[0], null, null, null]);
});
