import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleScript } from '../../scripts/build/script.ts';
import { saved } from '../fixtures/command.ts';
import { run, scratch } from '../fixtures/git.ts';
import { packOf } from './histories.ts';

export function secondsOf(work) {
  const start = performance.now();
  work();
  return (performance.now() - start) / 1000;
}

export function asBundle(history) {
  if (!statSync(history).isDirectory()) return history;
  const bundle = join(scratch(), 'repo.bundle');
  run('git', ['-C', history, 'bundle', 'create', '-q', bundle, '--all']);
  return bundle;
}

/** `git log --format=%G?`, with the SSH signers or OpenPGP keys of `trust`, and those of a Guix keyring branch. */
export function gitLogSeconds(bundle, trust, ref) {
  const [cwd, env] = [scratch(), { GNUPGHOME: scratch() }];
  const git = (args, input) => run('git', args, { cwd, env, input }).toString();
  git(['init', '-q', '--bare']);
  const refs = git(['bundle', 'unbundle', bundle])
    .split('\n')
    .filter((line) => line.includes(' refs/'));
  git(['update-ref', '--stdin'], refs.map((line) => `update ${line.split(' ').reverse().join(' ')}\n`).join(''));

  const pgpKeys = trust && readFileSync(trust).includes('BEGIN PGP') ? [readFileSync(trust)] : [];
  if (refs.some((line) => line.endsWith('/keyring'))) {
    const names = git(['ls-tree', '--name-only', 'keyring'])
      .split('\n')
      .filter((name) => name.endsWith('.key'));
    pgpKeys.push(...names.map((name) => run('git', ['show', `keyring:${name}`], { cwd })));
  }
  for (const input of pgpKeys) run('gpg', ['--batch', '--no-autostart', '--import'], { env, input });
  const config = trust ? ['-c', `gpg.ssh.allowedSignersFile=${trust}`] : [];
  let letters = '';
  const seconds = secondsOf(() => (letters = git([...config, 'log', '--format=%G?', ref ?? '--all'])));
  if (!/[GUXY]/.test(letters)) throw new Error('git found no good signature, so its time is no baseline.');
  return seconds;
}

export function indexPackSeconds(bundle) {
  const pack = join(scratch(), 'bench.pack');
  writeFileSync(pack, packOf(bundle));
  return secondsOf(() => run('git', ['index-pack', pack], { cwd: scratch() }));
}

/** A build's folder whose page only starts this worker, and reports the counts that it sends. */
function buildAround(worker) {
  const build = scratch();
  const app = join(build, 'app');
  mkdirSync(app);
  saved('index.html', '<!doctype html><script type="module" src="page.js"></script>', app);
  const page = `new Worker('worker.js' + location.search).onmessage = ({ data }) =>
    dispatchEvent(new CustomEvent('sigtrail:report', { detail: { counts: data } }));`;
  saved('page.js', page, app);
  saved('worker.js', worker, app);
  return build;
}

/** Its page does only what any must: download the source and store it. */
export function emptyBuild() {
  const worker = `const opening = indexedDB.open('store');
    opening.onupgradeneeded = () => opening.result.createObjectStore('files');
    const opened = new Promise((done) => (opening.onsuccess = done));
    const source = await (await fetch(new URLSearchParams(location.search).get('source'))).blob();
    await opened;
    const writing = opening.result.transaction('files', 'readwrite', { durability: 'strict' });
    writing.objectStore('files').put(source, 'source');
    writing.oncomplete = () => postMessage(null);`;
  return buildAround(`(async () => { ${worker} })()`);
}

/** Its page also hashes the objects and checks the signatures, and counts those that are `good`. */
export async function checkingBuild() {
  return buildAround((await bundleScript('test/bench/checking-worker.ts', {})).script);
}
