import { setImmediate as nextTask } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

const key = syntheticKey('ada');
const repository = new SyntheticRepository();
const line = [];
const add = (parents, note) => repository.commit({ parents, signer: key, listed: [key], files: { note } });
for (let at = 0; at < 40; at++) line.push(add(line.slice(-1), `${at}`));
const side = add([line[3]], 'side');
repository.refs.set('refs/heads/main', (repository.head.oid = add([line.at(-1), side], 'merge')));

const trees = ({ oids }) => [...oids].filter((oid) => repository.stored.get(oid).type === 'tree');

/** The walk waits at each read, so an answer that is at hand comes before it ends. */
async function auditWith(given, answer) {
  const objects = new RecordingStore({ read: (oid) => nextTask().then(() => repository.objects.read(oid)) });
  const verifier = { width: 1, useKeys: () => undefined, check: (batch) => answer(batch, objects) };
  const { report } = await auditRepository({ ...repository, objects }, { ...given, options: { verifier } });
  return { report, read: objects.oids };
}

// One tree is the tip's, which is looked at before the walk.
it.each([
  ['with no pin', {}, 41],
  ['from a pin', { root: line[30] }, 11],
  ['with a pin on a side branch', { root: side }, 1],
  ['with a wrong pin', { root: 'a'.repeat(40) }, 1],
  ['without the chain', { noChain: true }, 1],
])('while signatures are checked, reads only trees that it would read anyway: %s', async (_, given, expected) => {
  const [answers, readMeanwhile] = [new Map(), []];
  const slow = await auditWith(given, async (batch, objects) => {
    for (let task = 0; task < 500; task++) await nextTask();
    readMeanwhile.push(trees(objects).length);
    return answers.set(batch.ends.length, await new LocalVerifier().check(batch)).get(batch.ends.length);
  });
  expect(readMeanwhile[0]).toBe(expected);
  expect(await auditWith(given, async (batch) => answers.get(batch.ends.length))).toEqual(slow);
});
