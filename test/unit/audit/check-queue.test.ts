import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { CheckQueue } from '../../../src/audit/check-queue.ts';

const jobOf = (bytes) => ({ signature: new Uint8Array(0), payload: new Uint8Array(bytes) });
const BAD = { status: 'invalid', reason: 'bad-signature', format: 'ssh', key: null, detail: 'It is made up.' };

/** Answers the first `prompt` batches, and no more. */
function queueThatStalls(prompt) {
  const sizes = [];
  function check({ ends }) {
    const isPrompt = sizes.push(ends.length / 2) <= prompt;
    return isPrompt ? Promise.resolve(Array(ends.length / 2).fill(BAD)) : new Promise(() => {});
  }
  return { queue: new CheckQueue({ width: 1, check }, () => {}), sizes };
}

async function addAll(queue, count, job) {
  const answers = [];
  for (let at = 0; at < count; at++) await queue.add(job, answers, at);
  await queue.drain();
  return answers;
}

it('writes each answer to its own place in its own column', async () => {
  const lengthsIn = (ends) => Array.from({ length: ends.length / 2 }, (_, job) => ends[2 * job + 1] - ends[2 * job]);
  const check = async ({ ends }) => lengthsIn(ends).map((detail) => ({ ...BAD, detail }));
  const queue = new CheckQueue({ width: 1, check }, () => {});
  const columns = [[], []];
  for (let job = 99; job >= 0; job--) await queue.add(jobOf(job), columns[job % 2], job >> 1);
  await queue.drain();
  const expected = [0, 1].map((column) => Array.from({ length: 50 }, (_, at) => 2 * at + column));
  expect(columns.map((column) => column.map(({ detail }) => detail))).toEqual(expected);
});

it('sends small batches first, and large ones only in a long history', async () => {
  const { queue, sizes } = queueThatStalls(Infinity);
  expect(await addAll(queue, 12_000, jobOf(1))).toEqual(Array(12_000).fill(BAD));
  expect(sizes).toEqual([32, 64, 128, ...Array(32).fill(256), 512, 1024, 1024, 1024]);
});

it.each([
  ['two batches of a short walk', 0, 1, 3],
  ['a third of a longer one', 10, 1, 6],
  ['7 MB of a long one', 100, 1, 8],
  ['two batches of very large commits', 20, 8, 3],
])('holds the walk back once the checks are behind by over %s', async (_, prompt, megabytes, behind) => {
  const { queue, sizes } = queueThatStalls(prompt);
  void addAll(queue, 200, jobOf(megabytes << 20));
  await nextTurn();
  expect(sizes).toHaveLength(prompt + behind);
});
