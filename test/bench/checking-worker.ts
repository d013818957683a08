// The least that any audit of a bundle must do: download and store it, hash its objects, and check its SSH signatures.
// There is no walk, no chain, no report and nothing to see.
import { openDB } from 'idb';
import { parseCommit } from '../../src/git/commit.ts';
import { bytesSource } from '../../src/git/files.ts';
import { LocalVerifier, packBatch } from '../../src/signatures/batch.ts';
import { openBundle } from '../../src/sources/bundle.ts';

async function countGood(url) {
  const checkers = Array.from(
    { length: navigator.hardwareConcurrency },
    () => new Worker(location.pathname, { name: 'checker' }),
  );
  const opening = openDB('store', 1, { upgrade: (database) => database.createObjectStore('files') });
  const bytes = new Uint8Array(await (await fetch(url)).arrayBuffer());
  const storing = opening.then((database) => database.put('files', new Blob([bytes]), 'source'));

  const [jobs, answers] = [[], []];
  function send() {
    const [batch, { port1, port2 }] = [packBatch(jobs.splice(0)), new MessageChannel()];
    checkers[answers.length % checkers.length].postMessage(batch, [port2, batch.bytes.buffer]);
    answers.push(new Promise((done) => (port1.onmessage = ({ data }) => done(data))));
  }
  const onCommit = (_, body) => jobs.push(parseCommit(body, 'sha1').signed) === 256 && send();
  await openBundle(bytesSource(bytes), { onCommit });
  send();
  await storing;
  return (await Promise.all(answers)).reduce((sum, good) => sum + good);
}

if (self.name === 'checker') {
  const verifier = new LocalVerifier();
  onmessage = async ({ data, ports }) =>
    ports[0].postMessage((await verifier.check(data)).filter(({ status }) => status === 'good').length);
} else countGood(new URLSearchParams(location.search).get('source')).then((good) => postMessage({ good }));
