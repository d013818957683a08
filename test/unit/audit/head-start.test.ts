import { expect, it, vi } from 'vitest';
import { HeadStart } from '../../../src/audit/head-start.ts';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

const key = syntheticKey('ada');
const offer = (headStart, repository, oid) =>
  headStart.onCommit(Buffer.from(oid, 'hex'), repository.stored.get(oid).body);

/** Commits so large that two fill a batch, and a verifier that answers when it is told to. */
function heldUp(commits = 1000) {
  const repository = new SyntheticRepository();
  const oid = repository.commit({ signer: key, message: 'x'.repeat(2 ** 19) });
  const answers = [];
  const headStart = new HeadStart({ width: 2, check: () => new Promise((answer) => answers.push(() => answer([]))) });
  for (let at = 0; at < commits; at++) offer(headStart, repository, oid);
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

  const headStart = new HeadStart(Object.assign(new LocalVerifier(), { width: 2 }));
  for (const [oid, { type }] of repository.stored) if (type === 'commit') offer(headStart, repository, oid);
  const checks = await headStart.finish();
  expect([checks.size, checks.get(malformed).status]).toEqual([512, 'good']);
  const early = await auditRepository(repository, { options: { headStart: new Map(checks) } });
  expect([forged, malformed].map(early.verdict)).toEqual(['invalid/bad-signature', 'invalid/malformed']);
  expect([...early.audit.history.withUnsignedText]).toHaveLength(2);
  expect(early.audit.signatures.commits).toContain(checks.get(forged));
  expect(early.report).toEqual((await auditRepository(repository)).report);
});

it('holds a bounded backlog for a slow verifier, and sends it as answers come', async () => {
  const { answers, answerAll } = heldUp();
  expect(answers).toHaveLength(24);
  await answerAll();
  expect(answers).toHaveLength(24 + 24);
});

it.each(['stop', 'finish'])('sends no more after %s', async (end) => {
  const { headStart, answers, answerAll } = heldUp();
  await Promise.all([headStart[end](), answerAll()]);
  expect(answers).toHaveLength(24);
});

it('counts even empty commits against its backlog', async () => {
  const { headStart } = heldUp(48);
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
  offer(headStart, repository, oid);
  expect(check).toHaveBeenCalledOnce();
});
