import { expect, test } from 'vitest';
import { History } from '../../../src/git/history.ts';
import { walk } from '../../../src/git/walk.ts';
import { SyntheticRepository } from '../../fixtures/synthetic.ts';

async function walked(repository, tips) {
  const history = new History();
  await walk(repository, new Map(Object.entries(tips)), { history, listener: { onRead() {} }, earlier: null });
  return history;
}

/** Oldest first. */
function line(repository, times) {
  const oids = [];
  for (const time of times) oids.push(repository.commit({ parents: oids.slice(-1), time }));
  return oids;
}

test('a walk from an old tag and a new branch reads the tips, and then the newest commits first', async () => {
  const repository = new SyntheticRepository();
  const oids = line(repository, [1, 2, 3, 4, 5, 6, 7]);
  const history = await walked(repository, { tag: oids[2], main: oids[6] });
  expect(history.oids.map((oid) => oids.indexOf(oid))).toEqual([2, 6, 5, 4, 3, 1, 0]);
});

test('false dates hide no commit, and parents still come first', async () => {
  const repository = new SyntheticRepository();
  const oids = line(repository, [9e9, 0, 5, 5, 9e15, 0, 3]);
  const history = await walked(repository, { tag: oids[2], main: oids[6] });
  expect([...history.order].map((commit) => history.oids[commit])).toEqual(oids);
  expect(history.gaps).toEqual([]);
});

test('columns keep every time and parent as they grow, and end with the last commit', async () => {
  const repository = new SyntheticRepository();
  const times = Array.from({ length: 1500 }, (_, at) => 2 ** 33 + at);
  const oids = line(repository, times);
  // More parents than one step of growth makes room for.
  const octopus = repository.commit({ parents: oids, time: 2 ** 34 });
  const history = await walked(repository, { main: octopus });
  const parentsOf = (oid) => history.parentsOf(history.indexOf(oid)).map((parent) => history.oids[parent]);
  expect(parentsOf(octopus)).toEqual(oids);
  expect(oids.map(parentsOf)).toEqual(oids.map((_, at) => (at === 0 ? [] : [oids[at - 1]])));
  expect([...history.committerTimes]).toEqual([2 ** 34, ...times]);
  expect([...history.authorTimes]).toEqual([2 ** 34, ...times]);
  expect([history.parentStarts.length, history.parentList.length]).toEqual([1502, 2999]);
});

test('`where` asks once about each commit, and lists those that pass, oldest first', async () => {
  const repository = new SyntheticRepository();
  const history = await walked(repository, { main: line(repository, [1, 2, 3, 4]).at(-1) });
  for (const passing of [15, ...Array(16).keys()]) {
    const [asked, passes] = [[], (commit) => passing & (1 << commit)];
    expect(history.where((commit) => (asked.push(commit), passes(commit)))).toEqual([3, 2, 1, 0].filter(passes));
    expect(asked).toEqual([3, 2, 1, 0]);
  }
  expect(history.where(() => true)).toBe(history.where(() => 1));
});
