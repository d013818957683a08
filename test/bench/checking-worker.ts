// The least that any audit of a bundle must do: download and store it, hash its commits and whatever else is no delta,
// and check their signatures. There is no walk, no chain, no report and nothing to see.
import { cutSignature } from '../../src/git/commit.ts';
import { LocalVerifier, packBatch } from '../../src/signatures/batch.ts';
import { formatOf } from '../../src/signatures/formats.ts';
import { openBundle } from '../../src/sources/bundle.ts';
import { downloadKeys, query, whileStoring } from './download.ts';

const format = query.has('keys') ? 'openpgp' : 'ssh';
const verifier = new LocalVerifier();
const goodIn = async (batch) => (await verifier.check(batch)).filter(({ status }) => status === 'good').length;

/** For a few thousand signatures it is faster to start no other worker. */
async function countGood() {
  const hasKeys = Promise.resolve(
    query.has('keys') && downloadKeys('keys', format).then((keys) => verifier.useKeys(keys)),
  );
  const [jobs, answers] = [[], []];
  function send() {
    const batch = packBatch(jobs.splice(0));
    answers.push(hasKeys.then(() => goodIn(batch)));
  }
  function onCommit(_, body) {
    const { signed } = cutSignature(body, 'sha1');
    if (signed && formatOf(signed.signature) === format && jobs.push(signed) === 256) send();
  }
  return whileStoring(async (source) => {
    await openBundle(source, { onCommit });
    send();
    return (await Promise.all(answers)).reduce((sum, good) => sum + good);
  });
}

countGood().then((good) => postMessage({ counts: { good } }));
