import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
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

/** A bare repository with the bundle's refs, and a function that runs git in it. */
function unbundled(bundle, env = {}) {
  const cwd = scratch();
  const git = (args, input) => run('git', args, { cwd, env, input });
  git(['init', '-q', '--bare']);
  const refs = String(git(['bundle', 'unbundle', bundle]))
    .split('\n')
    .filter((line) => line.includes(' refs/'));
  git(['update-ref', '--stdin'], refs.map((line) => `update ${line.split(' ').reverse().join(' ')}\n`).join(''));
  return git;
}

/** A file with the OpenPGP keys of `trust` and those of a Guix keyring branch, or null if there are none. */
export function openPgpKeys(bundle, trust) {
  const git = unbundled(bundle);
  const keys = trust && readFileSync(trust).includes('BEGIN PGP') ? [readFileSync(trust)] : [];
  if (/\/keyring$/m.test(git(['show-ref']))) {
    const names = String(git(['ls-tree', '--name-only', 'keyring'])).match(/^.*\.key$/gm) ?? [];
    keys.push(...names.map((name) => git(['show', `keyring:${name}`])));
  }
  if (keys.length === 0) return null;
  const env = { GNUPGHOME: scratch() };
  for (const input of keys) run('gpg', ['--batch', '--no-autostart', '--import'], { env, input });
  return saved('keys.asc', run('gpg', ['--batch', '--armor', '--export'], { env }));
}

/** `git log --format=%G?`, with the SSH signers of `trust` and the OpenPGP keys of `keys`. */
export function gitLogSeconds(bundle, { trust, keys, ref }) {
  const env = { GNUPGHOME: scratch() };
  const git = unbundled(bundle, env);
  if (keys) run('gpg', ['--batch', '--no-autostart', '--import', keys], { env });
  const config = trust ? ['-c', `gpg.ssh.allowedSignersFile=${trust}`] : [];
  let letters = '';
  const seconds = secondsOf(() => (letters = String(git([...config, 'log', '--format=%G?', ref ?? '--all']))));
  if (!/[GUXY]/.test(letters)) throw new Error('git found no good signature, so its time is no baseline.');
  return seconds;
}

export function indexPackSeconds(bundle) {
  const pack = join(scratch(), 'bench.pack');
  writeFileSync(pack, packOf(bundle));
  return secondsOf(() => run('git', ['index-pack', pack], { cwd: scratch() }));
}
