import { setImmediate as nextTurn } from 'node:timers/promises';
import { afterEach, expect, it, vi } from 'vitest';
import { nextTask } from '../../../src/base/pace.ts';
import { cutSignature } from '../../../src/git/commit.ts';
import { LocalVerifier, packBatch } from '../../../src/signatures/batch.ts';
import { VerifierPool } from '../../../src/signatures/pool.ts';
import { SharedVerifier } from '../../../src/signatures/shared-verifier.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

const repository = new SyntheticRepository();
const { signed } = cutSignature(repository.stored.get(repository.commit({ signer: syntheticKey('ada') })).body, 'sha1');
const forged = { ...signed, payload: Buffer.from('Something else') };
const unknown = (count) => packBatch(Array(count).fill({ signature: Buffer.from('?'), payload: Buffer.alloc(0) }));

/** Batch `at` is good only in place `at`, so that no answer can pass for another's. */
const batchOf = (at) => packBatch(Array.from({ length: 8 }, (_, place) => (place === at ? signed : forged)));
const goodPlace = (checks) => checks.findIndex(({ status }) => status === 'good');

/** Its workers answer only once they are let go. */
function withWorkers(width, check = (batch) => new LocalVerifier().check(batch), useKeys = async () => undefined) {
  const loads = [];
  let letGo;
  const gate = new Promise((open) => (letGo = open));
  const pool = new VerifierPool(width, () => {
    const worker = loads.push(0) - 1;
    return { useKeys, check: (batch) => (loads[worker]++, gate.then(() => check(batch))) };
  });
  return { verifier: new SharedVerifier(pool), loads, letGo };
}

const shareEight = (verifier) =>
  Array.from({ length: 8 }, (_, at) => verifier.atOnce.check(batchOf(at)).then(goodPlace));

function neverIdle() {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 40));
}

afterEach(() => vi.restoreAllMocks());

it('starts no worker until there is enough work, and then keeps to it', async () => {
  const { verifier, loads, letGo } = withWorkers(1);
  letGo();
  await verifier.check(unknown(4000));
  expect(loads).toEqual([]);
  await verifier.check(unknown(1));
  await verifier.check(unknown(1));
  expect(loads).toEqual([2]);
});

it.each([
  [0, []],
  [1, [4]],
  [3, [2, 2, 2]],
])('beside %i workers, checks its own share while they are held up', async (width, expected) => {
  const { verifier, loads, letGo } = withWorkers(width);
  const answers = shareEight(verifier);
  await Promise.all(answers.slice(expected.reduce((sum, load) => sum + load, 0)));
  expect(loads).toEqual(expected);
  letGo();
  expect(await Promise.all(answers)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
});

it('gives the keys to its own thread and to each worker', async () => {
  const [inThread, inWorker] = [vi.spyOn(LocalVerifier.prototype, 'useKeys'), vi.fn(async () => undefined)];
  const { verifier, letGo } = withWorkers(2, undefined, inWorker);
  const [first, second] = [[{ format: 'openpgp' }], [{ format: 'x509' }]];
  await verifier.useKeys(first);
  const answers = shareEight(verifier);
  letGo();
  await Promise.all(answers);
  await verifier.useKeys(second);
  expect(inThread.mock.calls.flat()).toEqual([first, second]);
  expect(inWorker.mock.calls.flat()).toEqual([first, first, second, second]);
});

it('deals a batch that came while the worker was taking its keys', async () => {
  neverIdle();
  const { verifier, loads, letGo } = withWorkers(1);
  letGo();
  await verifier.atOnce.check(batchOf(0));
  await Promise.all([verifier.useKeys([]), verifier.atOnce.check(batchOf(1))]);
  expect(loads).toEqual([2]);
});

it('leaves its share to the workers while the thread has other work', async () => {
  neverIdle();
  const { verifier, loads, letGo } = withWorkers(1);
  const answers = shareEight(verifier);
  for (let task = 0; task < 10; task++) await nextTask();
  letGo();
  expect(await Promise.all(answers)).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
  expect(loads).toEqual([8]);
});

it('checks alone on a thread that is never idle, if there is no worker', async () => {
  neverIdle();
  expect(await Promise.all(shareEight(withWorkers(0).verifier))).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
});

it("passes a worker's failure on, and leaves no batch waiting", async () => {
  neverIdle();
  const { verifier, letGo } = withWorkers(1, () => Promise.reject(new Error('It died.')));
  const answers = Promise.allSettled(shareEight(verifier));
  await nextTurn();
  letGo();
  expect((await answers).map(({ reason }) => reason?.message)).toEqual(Array(8).fill('It died.'));
});
