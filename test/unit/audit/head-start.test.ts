import { randomBytes } from 'node:crypto';
import { expect, it, vi } from 'vitest';
import { HeadStart } from '../../../src/audit/head-start.ts';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

const key = syntheticKey('ada');
const BAD = { status: 'invalid', reason: 'bad-signature', format: 'ssh', key: null, detail: 'It is made up.' };
const offer = (headStart, repository, oid) =>
  headStart.onCommit(Buffer.from(oid, 'hex'), repository.stored.get(oid).body);

/** What is left over, short of a batch, is not sent. */
function fillBatch(headStart, repository) {
  offer(headStart, repository, repository.commit({ signer: key, message: 'x'.repeat(2 ** 20) }));
}

function countingVerifier() {
  const verifier = Object.assign(new LocalVerifier(), { width: 2 });
  const check = vi.spyOn(verifier, 'check');
  return { verifier, asked: () => check.mock.calls.reduce((sum, [{ ends }]) => sum + ends.length / 2, 0) };
}

/** Commits so large that two fill a batch, and a verifier that answers when it is told to. */
function heldUp(commits = 1000) {
  const repository = new SyntheticRepository();
  const oid = repository.commit({ signer: key, message: 'x'.repeat(2 ** 19) });
  const answers = [];
  const check = ({ ends }) => new Promise((answer) => answers.push(() => answer(Array(ends.length / 2).fill(BAD))));
  const headStart = new HeadStart({ width: 2, check });
  for (let at = 0; at < commits; at++) headStart.onCommit(randomBytes(20), repository.stored.get(oid).body);
  async function answerAll() {
    for (const answer of answers) await new Promise((next) => setImmediate(next, answer()));
  }
  return { headStart, answers, answerAll };
}

it('gives the report of an audit without it, whatever is wrong with a commit', async () => {
  const repository = new SyntheticRepository();
  let tip = repository.commit({ signer: key, listed: [key] });
  const text = repository.stored.get(tip).body.toString();
  const [headers, message] = repository.stored.get(repository.commit({})).body.toString().split('\n\n');
  const doubled = `${headers}\ncommitter other <other@example.com> 1 +0000\n`;
  const signature = key.armor(key.signRaw(`${doubled}\n${message}`)).replaceAll('\n', '\n ');
  const [forged, malformed, padded, trailed] = [
    text.replace('A change', 'Forged'),
    `${doubled}gpgsig ${signature}\n\n${message}`,
    text.replace('\ngpgsig ', '\ngpgsig-x not signed\ngpgsig '),
    text.replace('END SSH SIGNATURE-----', '$&\n not signed'),
  ].map((body) => repository.put('commit', Buffer.from(body)));
  for (let at = 0; at < 520; at++) tip = repository.commit({ parents: [tip], signer: key, listed: [key] });
  for (const [name, oid] of Object.entries({ main: tip, forged, malformed, padded, trailed }))
    repository.refs.set(`refs/heads/${name}`, oid);

  const headStart = new HeadStart(countingVerifier().verifier);
  for (const [oid, { type }] of repository.stored) if (type === 'commit') offer(headStart, repository, oid);
  const checks = await headStart.finish();
  const answered = [...repository.stored.keys()].filter((oid) => checks.get(oid));
  expect([answered.length, checks.get(malformed).status]).toEqual([32 + 64 + 128 + 256, 'good']);
  const [late, alone] = [countingVerifier(), countingVerifier()];
  const early = await auditRepository(repository, { options: { headStart: checks, verifier: late.verifier } });
  expect([forged, malformed].map(early.verdict)).toEqual(['invalid/bad-signature', 'invalid/malformed']);
  expect([...early.audit.history.withUnsignedText]).toHaveLength(2);
  expect(early.report).toEqual((await auditRepository(repository, { options: { verifier: alone.verifier } })).report);
  // An audit does not check the malformed commit.
  expect(alone.asked() - late.asked()).toBe(answered.length - 1);
});

it('holds a bounded backlog for a slow verifier, and sends it as answers come', async () => {
  const { answers, answerAll } = heldUp();
  expect(answers).toHaveLength(4);
  await answerAll();
  expect(answers).toHaveLength(4 + 24);
});

it.each(['stop', 'finish'])('sends no more after %s', async (end) => {
  const { headStart, answers, answerAll } = heldUp();
  await Promise.all([headStart[end](), answerAll()]);
  expect(answers).toHaveLength(4);
});

it('counts even empty commits against its backlog', async () => {
  const { headStart } = heldUp(8);
  for (let at = 0; at < 200_000; at++) headStart.onCommit(new Uint8Array(20), new Uint8Array(0));
  expect(headStart.backlog.length).toBe((24 * 2 ** 20) / 256);
});

it('heeds a cancel while the verifier does not answer', async () => {
  await expect(heldUp().headStart.finish(AbortSignal.abort(new Error('Cancelled')))).rejects.toThrow('Cancelled');
});

it('takes no commit once it has stopped', () => {
  const repository = new SyntheticRepository();
  const oid = repository.commit({ signer: key, message: 'x'.repeat(2 ** 20) });
  const check = vi.fn(() => Promise.resolve([]));
  const headStart = new HeadStart({ width: 2, check });
  offer(headStart, repository, oid);
  headStart.stop();
  offer(headStart, repository, repository.commit({ signer: key, message: 'y'.repeat(2 ** 20) }));
  expect(check).toHaveBeenCalledOnce();
});

it('gives each commit its own answer where a pack holds one twice', async () => {
  const repository = new SyntheticRepository();
  const good = repository.commit({ signer: key });
  const forged = repository.put('commit', Buffer.from(`${repository.stored.get(good).body}More`));
  const { verifier, asked } = countingVerifier();
  const headStart = new HeadStart(verifier);
  for (const oid of [good, good, forged, good, forged]) offer(headStart, repository, oid);
  fillBatch(headStart, repository);
  const checks = await headStart.finish();
  expect(asked()).toBe(3);
  expect([good, forged, 'a'.repeat(40)].map((oid) => checks.get(oid)?.status)).toEqual(['good', 'invalid', undefined]);
});

it.each([
  ['fails', () => Promise.reject(new Error('The worker died.'))],
  ['leaves signatures out', async () => [BAD]],
])('leaves the checks to the audit if the verifier %s', async (_, check) => {
  const repository = new SyntheticRepository();
  const oid = repository.commit({ signer: key, listed: [key] });
  repository.refs.set('refs/heads/main', (repository.head.oid = oid));
  const verifier = { width: 2, check: vi.fn(check) };
  const headStart = new HeadStart(verifier);
  offer(headStart, repository, oid);
  fillBatch(headStart, repository);
  const checks = await headStart.finish();
  expect(verifier.check).toHaveBeenCalledOnce();
  expect(checks.get(oid)).toBeUndefined();
  expect((await auditRepository(repository, { options: { headStart: checks } })).verdict(oid)).toBe('trusted');
});
