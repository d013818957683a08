import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Story } from '../fixtures/chain.ts';
import { saved, sigtrail } from '../fixtures/command.ts';
import { run, scratch, sshKey, TestRepository } from '../fixtures/git.ts';
import { expect, importBundle, openApp, test } from '../fixtures/page.ts';
import { DIST } from '../fixtures/static-server.ts';

const ada = sshKey('ada');
const story = new Story(ada);
story.add(ada, story.root, [ada]);

// npm keeps the machine's own settings, but not those of the npm that is running these tests.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|SIGTRAIL_DIST)/.test(name),
  ),
);
// As a setting, it also reaches the install that npm runs inside a git dependency.
env.npm_config_prefer_offline = 'true';
const npm = (args, cwd) => execFileSync('npm', args, { cwd, env, stdio: 'pipe' }).toString();

/** The work tree as it is now, committed to a repository elsewhere. */
function checkout() {
  const copy = new TestRepository();
  const files = run('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard']).toString().split('\0');
  for (const file of files.filter(existsSync)) cpSync(file, join(copy.dir, file));
  copy.commit();
  return copy.dir;
}

function install(specifier) {
  const project = scratch();
  saved('package.json', '{ "type": "module" }', project);
  npm(['install', specifier], project);
  return project;
}

async function expectWorking(project, page) {
  const command = join(project, 'node_modules/.bin/sigtrail');
  expect((await sigtrail(['verify', story.dir, '--json'], { command })).report().result).toBe('pass');

  const server = spawn(command, ['serve', '--port', '0']);
  try {
    const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(server.stdout, 'data'));
    expect((await fetch(`${url}..%2f..%2fpackage.json`)).status).toBe(404);
    await openApp(page, url);
    expect((await importBundle(page, story.bundle())).result).toBe('pass');
  } finally {
    server.kill();
  }
}

test('installs from npm pack, with a typed library', async ({ page }) => {
  const source = checkout();
  for (const part of ['app', 'node', 'types', 'sigtrail.html'])
    cpSync(join(DIST, part), join(source, 'dist', part), { recursive: true });
  const project = install(join(source, npm(['pack', '--ignore-scripts', '--silent'], source).trim()));
  await expectWorking(project, page);

  const program = `
    import { exportReport, SigtrailError, verify, type Verdict } from 'sigtrail';
    const report = await verify(${JSON.stringify(story.dir)}, { noChain: true, trust: [${JSON.stringify(ada.line())}] });
    const verdicts: Verdict[] = report.commits.map((commit) => commit.verdict);
    // @ts-expect-error The types are real ones.
    const wrong: number = report.result;
    const failure = await verify(new Uint8Array(3)).catch((error) => error instanceof SigtrailError && error.code);
    console.log(wrong, verdicts.join(), JSON.parse(exportReport(report, 'sarif')).version, failure);`;
  saved('use.ts', program, project);
  run(
    process.execPath,
    [resolve('node_modules/typescript/bin/tsc'), '--strict', '--module', 'nodenext', '--target', 'es2023', 'use.ts'],
    { cwd: project },
  );
  expect(run(process.execPath, ['use.js'], { cwd: project }).toString()).toBe(
    'pass trusted,trusted 2.1.0 not-a-repository\n',
  );
});

test('installs from a git URL, and builds the same single file there', async ({ page }) => {
  test.setTimeout(900_000);
  const project = install(`git+${pathToFileURL(checkout())}`);
  await expectWorking(project, page);
  const built = readFileSync(join(project, 'node_modules/sigtrail/dist/sigtrail.html'));
  expect(built.equals(readFileSync(join(DIST, 'sigtrail.html')))).toBe(true);
});
