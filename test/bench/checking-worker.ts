// The least that any audit of a bundle must do: download and store it, hash its objects, and check its SSH signatures.
// It builds no delta, so it misses the commits that are stored as one. There is no walk, no chain, no report and
// nothing to see.
import { openDB } from 'idb';
import { parseCommit } from '../../src/git/commit.ts';
import { bytesSource } from '../../src/git/files.ts';
import { LocalVerifier, packBatch } from '../../src/signatures/batch.ts';
import { formatOf } from '../../src/signatures/formats.ts';
import { openBundle } from '../../src/sources/bundle.ts';

const verifier = new LocalVerifier();
const goodIn = async (batch) => (await verifier.check(batch)).filter(({ status }) => status === 'good').length;

/** For a few thousand signatures it is faster to start no other worker. */
async function countGood(url, isAlone) {
  const checkers = Array.from(
    { length: isAlone ? 0 : navigator.hardwareConcurrency },
    () => new Worker(location.pathname, { name: 'checker' }),
  );
  const opening = openDB('store', 1, { upgrade: (database) => database.createObjectStore('files') });
  const bytes = new Uint8Array(await (await fetch(url)).arrayBuffer());
  const storing = opening.then((database) => database.put('files', new Blob([bytes]), 'source'));

  const [jobs, answers] = [[], []];
  function send() {
    if (isAlone) return void answers.push(goodIn(packBatch(jobs.splice(0))));
    const [batch, { port1, port2 }] = [packBatch(jobs.splice(0)), new MessageChannel()];
    checkers[answers.length % checkers.length].postMessage(batch, [port2, batch.bytes.buffer]);
    answers.push(new Promise((done) => (port1.onmessage = ({ data }) => done(data))));
  }
  function onCommit(_, body) {
    const { signed } = parseCommit(body, 'sha1');
    if (signed && formatOf(signed.signature) === 'ssh' && jobs.push(signed) === 256) send();
  }
  await openBundle(bytesSource(bytes), { onCommit });
  send();
  await storing;
  return (await Promise.all(answers)).reduce((sum, good) => sum + good);
}

const query = new URLSearchParams(location.search);
if (self.name === 'checker') onmessage = async ({ data, ports }) => ports[0].postMessage(await goodIn(data));
else countGood(query.get('source'), query.has('alone')).then((good) => postMessage({ good }));
