import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect, test } from '@playwright/test';
import { shellWord } from '../../src/base/shell-word.ts';
import { COMMAND } from '../fixtures/command.ts';
import { serveGit } from '../fixtures/git-server.ts';
import { run, scratch, sshKey, TestRepository, TOOL_ENV } from '../fixtures/git.ts';
import { pgpKey, stopGpg } from '../fixtures/openpgp.ts';
import { roster, ShiplogRepository } from '../fixtures/shiplog.ts';

const commandsIn = (text) => [...text.matchAll(/^```sh\n(.*?)^```/gms)].map(([, commands]) => commands);
const sections = readFileSync('docs/recipes.md', 'utf8').split(/^## /m).slice(1);
const RECIPES = new Map(sections.map((text) => [text.split('\n')[0], commandsIn(text)]));

const [ada, eve] = ['ada', 'eve'].map((name) => sshKey(name));
const bin = scratch();
const launcher = `#!/bin/sh\nexec ${shellWord(process.execPath)} ${shellWord(COMMAND)} "$@"\n`;
writeFileSync(join(bin, 'sigtrail'), launcher, { mode: 0o755 });

const servers = [];
test.afterAll(async () => {
  stopGpg();
  await Promise.all(servers.map((server) => server.close()));
});

async function urlOf(repository) {
  servers.push(await serveGit(repository));
  return servers.at(-1).url;
}

/** Runs commands in a shell, with these variables. It does not block, so that the servers can answer. */
async function shell(commands, cwd, variables) {
  const env = { ...TOOL_ENV, PATH: `${bin}${delimiter}${TOOL_ENV.PATH}`, ...variables };
  const child = spawn('sh', ['-euc', commands], { cwd, env });
  const text = async (stream) => Buffer.concat(await stream.toArray()).toString();
  const [stdout, stderr, [status]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
  return { status, stdout, stderr };
}

const ends = (status, answer = /^/) => ({ status, stdout: expect.stringMatching(answer), stderr: expect.any(String) });

/** The test of one section. `body` takes each of its blocks of commands, so a new block cannot go untested. */
function recipe(title, body) {
  const blocks = RECIPES.get(title);
  RECIPES.delete(title);
  test(title, async () => {
    expect(blocks).toHaveLength(body.length);
    await body(...blocks);
  });
}

/** Began unsigned, and then listed Ada. */
function project() {
  const repository = new TestRepository();
  repository.commit({ files: { 'main.c': 'one\n' } });
  const ROOT = repository.commit({ signer: ada, files: { '.allowed_signers': ada.line() } });
  repository.commit({ signer: ada, files: { 'main.c': 'two\n' } });
  return { repository, ROOT };
}

function cloneOf({ dir }) {
  const clone = scratch();
  run('git', ['clone', '-q', dir, clone]);
  return clone;
}

recipe('Check a release', async (check) => {
  const carol = pgpKey('carol');
  const repository = new TestRepository();
  const cwd = scratch();
  const pack = (name) => repository.git(['archive', '--prefix=app-1.0/', '-o', join(cwd, name), 'HEAD']);
  repository.commit({ files: { KEYS: carol.armored(), 'main.c': 'sound\n' } });
  repository.tag('v1.0', { signer: carol });
  pack('app.tar.gz');
  repository.commit({ files: { 'build.m4': 'a back door\n' } });
  pack('altered.tar.gz');
  const given = { URL: await urlOf(repository), TAG: 'v1.0', FINGERPRINT: carol.fingerprint, DOWNLOAD: 'app.tar.gz' };

  expect(await shell(check, cwd, given)).toEqual(ends(0, /^PASS {2}The tag v1\.0 is signed by a trusted key/));
  expect(await shell(check, cwd, { ...given, DOWNLOAD: 'altered.tar.gz' })).toEqual(ends(1, /file-added.*build\.m4/s));
  expect(await shell(check, cwd, { ...given, FINGERPRINT: eve.fingerprint })).toEqual(ends(1, /^FAIL {2}Not proven/));
  expect(commandsIn(readFileSync('README.md', 'utf8'))[0]).toContain(check.trim());
});

recipe('Check a dependency', async (look, pin, compare) => {
  const { repository, ROOT } = project();
  const [cwd, given] = [scratch(), { URL: await urlOf(repository), ROOT }];
  expect(await shell(look, cwd, given)).toEqual(ends(1, new RegExp(`^FAIL {2}Not proven.*--root ${ROOT}`, 's')));
  expect(await shell(pin, cwd, given)).toEqual(ends(0));

  repository.commit({ signer: ada });
  expect(await shell(compare, cwd, given)).toEqual(ends(0, /^PASS.*New +1 commit/s));
  repository.git(['reset', '-q', '--hard', ROOT]);
  repository.commit({ signer: ada });
  expect(await shell(compare, cwd, given)).toEqual(ends(1, /^FAIL.*ref-rewritten/s));
});

recipe('Adopt signing', async (adopt, check) => {
  const repository = new TestRepository();
  repository.commit();
  repository.git(['config', 'user.name', ada.name]);
  repository.git(['config', 'user.email', ada.email]);
  const HOME = scratch();
  mkdirSync(join(HOME, '.ssh'));
  for (const end of ['', '.pub']) copyFileSync(ada.path + end, join(HOME, `.ssh/id_ed25519${end}`));

  const adopted = await shell(adopt, repository.dir, { HOME });
  expect(adopted).toEqual(ends(0, /^did:repo:[0-9a-f]{40}\n$/));
  const given = { ROOT: adopted.stdout.trim() };
  repository.git(['commit', '-q', '--allow-empty', '-m', 'Signed without being asked']);
  expect(await shell(check, repository.dir, given)).toEqual(ends(0, /^PASS {2}The commit after the pinned root/));
  repository.commit({ signer: eve });
  expect(await shell(check, repository.dir, given)).toEqual(ends(1, /^FAIL {2}This history does not pass/));
});

recipe('Gate a merge', async (gate) => {
  const { repository, ROOT } = project();
  const propose = (signer, listed) => {
    const files = { '.allowed_signers': listed.map((key) => key.line()).join('') };
    return repository.commitTree({ signer, files, parents: ['main'], ref: `refs/heads/${signer.name}` });
  };
  const [sound, selfListed] = [propose(ada, [ada]), propose(eve, [ada, eve])];
  const cwd = cloneOf(repository);
  expect(await shell(gate, cwd, { ROOT, TIP: sound })).toEqual(ends(0, /^PASS.*Counted +1 commit/s));
  expect(await shell(gate, cwd, { ROOT, TIP: selfListed })).toEqual(ends(1, /^FAIL.*unauthorized-signers-change/s));
});

recipe('Audit offline', async (carry, audit, recheck) => {
  const { repository, ROOT } = project();
  const cwd = scratch();
  expect(await shell(carry, cwd, { URL: await urlOf(repository) })).toEqual(ends(0));
  expect(await shell(audit, cwd, { ROOT })).toEqual(ends(0));
  expect(readFileSync(join(cwd, 'report.html'), 'utf8')).toMatch(/Passes.*Audited on/s);
  expect(await shell(recheck, cwd, { ROOT })).toEqual(ends(0, /^PASS/));
  const another = new TestRepository().commit({ signer: eve });
  expect(await shell(recheck, cwd, { ROOT: another })).toEqual(ends(1, /^FAIL {2}This is not the history/));

  // A reader who names no root is led to the sender's, which the command does not apply by itself.
  const bare = await shell('sigtrail verify evidence.zip', cwd);
  expect(bare).toEqual(ends(1, /First confirm the root elsewhere/));
  expect(bare.stdout).not.toContain('complete copy');
  expect(bare.stdout.match(/sigtrail verify .*/g)).toEqual([`sigtrail verify evidence.zip --ref main --root ${ROOT}`]);
});

recipe('Audit deployments', async (audit) => {
  const repository = new ShiplogRepository(ada);
  const given = { ROOT: repository.head, GENESIS: repository.trust(roster([ada]), { signer: ada }) };
  repository.policy({}, { signer: ada });
  repository.head = repository.append('refs/heads/main', { signer: ada });
  repository.note(repository.entry({ signer: ada }), 'Deployed.\n');
  const cwd = cloneOf(repository);
  expect(await shell(audit, cwd, given)).toEqual(ends(0, /^PASS/));
  repository.entry({ signer: eve });
  expect(await shell(audit, cwd, given)).toEqual(ends(1, /^FAIL.*policy-signature/s));
});

test('no recipe is left untested', () => expect([...RECIPES.keys()]).toEqual([]));
