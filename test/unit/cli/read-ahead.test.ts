import { EventEmitter } from 'node:events';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { readAhead, readingAhead } from '../../../src/cli/read-ahead.ts';
import { History } from '../../../src/git/history.ts';
import { walk } from '../../../src/git/walk.ts';
import { watchedPaths } from '../../../src/trust/chain/schemes.ts';
import { auditRepository, open } from '../../fixtures/audit.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';

const ada = sshKey('ada');
const paths = watchedPaths(null);

/** The chain starts at the third of four commits. */
function project() {
  const repository = new TestRepository();
  const files = [{ a: '1' }, { '.github/b': '2' }, { '.github/allowed_signers': ada.line() }, { a: '3' }];
  const commits = files.map((files) => repository.commit({ signer: ada, files }));
  const trees = commits.map((commit) => repository.git(['rev-parse', `${commit}^{tree}`]));
  return {
    repository,
    commits,
    trees,
    fileOf: (oid) => join(repository.dir, '.git/objects', oid.slice(0, 2), oid.slice(2)),
  };
}

async function treesAheadOf({ repository, trees }) {
  const sent = [];
  const lists = trees.toReversed().map((tree) => [[tree]]);
  await readAhead({ folder: repository.dir, paths }, lists, (read) => sent.push(...read));
  return { paths, files: new Map(sent) };
}

async function treesRead({ repository, trees }, given) {
  const [source, read] = [await open(repository), new Set()];
  const objects = { ...source.objects, read: (oid) => (read.add(oid), source.objects.read(oid)) };
  const { report } = await auditRepository({ ...source, objects }, given);
  return { report, read: trees.slice(0, 3).filter((tree) => read.has(tree)).length };
}

test('trees that were read ahead give the same report, and serve only the paths that were asked for', async () => {
  const made = project();
  const options = { treesAhead: await treesAheadOf(made) };
  const alone = await treesRead(made, {});
  expect(alone).toMatchObject({ read: 3, report: { chain: { root: made.commits[2] } } });
  expect(await treesRead(made, { options })).toEqual({ ...alone, read: 0 });
  const elsewhere = { signersPath: '.github/allowed_signers' };
  expect(await treesRead(made, { ...elsewhere, options })).toEqual(await treesRead(made, elsewhere));
});

test("the thread is sent the trees of HEAD's first parents as the walk meets them, each once", async () => {
  const { repository, commits, trees } = project();
  repository.git(['checkout', '-qb', 'side', commits[0]]);
  repository.commit({ files: { side: '1' } });
  repository.git(['checkout', '-q', 'main']);
  repository.git(['tag', 'old', commits[1]]);
  const [source, history, sent] = [await open(repository), new History(), []];
  const start = () => Object.assign(new EventEmitter(), { postMessage: (list) => sent.push(list) });
  const { onPartial, onProgress } = readingAhead(repository.dir, source, emptyProfile(), { start });
  onPartial({ history });
  const tick = () => onProgress({ phase: 'reading', done: 5000, total: null });
  await walk(source, source.refs, { history, listener: { onRead: tick }, earlier: null });
  tick();
  expect(sent.flat()).toEqual(trees.toReversed());
  expect(sent.length).toBeGreaterThan(1);
  onProgress({ phase: 'judging', done: 0, total: history.size });
  expect(sent.at(-1)).toBeNull();
});

test('the thread answers what it was sent before the end, and stops there', async () => {
  const [{ repository, trees }, sent] = [project(), []];
  const lists = [[[trees[0]]], [null], [[trees[1]]]];
  await readAhead({ folder: repository.dir, paths }, lists, (read) => sent.push(...read));
  expect(sent.map(([tree]) => tree)).toEqual([trees[0]]);
});

test.each(['missing', 'a false copy'])('a tree that is %s is left to the audit, which reports it', async (fault) => {
  const made = project();
  const [{ repository }, tree] = [made, made.trees[1]];
  if (fault !== 'missing') repository.git(['repack', '-aq']);
  rmSync(made.fileOf(tree));
  if (fault !== 'missing') writeFileSync(made.fileOf(tree), deflateSync('tree 0\0'));
  const options = { treesAhead: await treesAheadOf(made) };
  const { report, errors } = await auditRepository(repository, { options });
  expect(errors).toContain(fault === 'missing' ? 'missing-object' : 'corrupt-object');
  expect(report).toEqual((await auditRepository(repository)).report);
});
