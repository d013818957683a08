import { cpSync, mkdirSync, readFileSync, realpathSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { zipSync } from 'fflate';
import { describe, expect, test, vi } from 'vitest';
import { afterPush } from '../../../../src/audit/push.ts';
import { LIMITS } from '../../../../src/base/limits.ts';
import { diskTree } from '../../../../src/cli/disk.ts';
import { findRepository } from '../../../../src/cli/find-repository.ts';
import { auditedLine, openSource } from '../../../../src/cli/source.ts';
import { readEvidence, writeEvidence } from '../../../../src/evidence/evidence-file.ts';
import { bytesSource } from '../../../../src/git/files.ts';
import { decodeName, encodeName } from '../../../../src/git/names.ts';
import { refusalOf } from '../../../../src/git/pack/refusal.ts';
import { overLimit } from '../../../../src/git/damage.ts';
import { openFolder } from '../../../../src/sources/folder.ts';
import { auditRepository, open } from '../../../fixtures/audit.ts';
import { auditStored, fileSource, folderSource, openTab } from '../../../fixtures/engine.ts';
import { serveGit } from '../../../fixtures/git-server.ts';
import { run, scratch, sshKey, TestRepository } from '../../../fixtures/git.ts';

const ann = sshKey('ann');
const origin = new TestRepository();
const root = origin.commit({ signer: ann, files: { allowed_signers: ann.line() } });
const [, tip] = [1, 2].map((number) => origin.commit({ signer: ann, files: { 'src/file': `${number}` } }));
const unsigned = origin.commitTree({ parents: [tip], files: { allowed_signers: ann.line() } });

const audit = (source, more) => auditRepository(source, { root, ...more });
const at = (dir) => ({ dir, git: (...args) => run('git', args, { cwd: dir }).toString().trim() });

function copy(dir = join(realpathSync(scratch()), 'copy')) {
  cpSync(origin.dir, dir, { recursive: true });
  return at(dir);
}

function clone(...args) {
  const dir = join(scratch(), 'clone');
  origin.git(['clone', '-q', ...args, `file://${origin.dir}`, dir]);
  return at(dir);
}

async function throughEvidence({ audit: { repository, profile } }) {
  return (await readEvidence(bytesSource((await writeEvidence(repository, profile)).bytes))).repository;
}

describe('finding the repository', () => {
  const outer = copy();
  const inner = copy(join(outer.dir, 'vendor/lib'));
  const found = async (folder, env = {}) => (await findRepository(folder, env)).git.location;

  test('goes up from a subfolder, as git does, and says where it ended', async () => {
    for (const name of ['HEAD', 'config']) writeFileSync(join(outer.dir, 'src', name), 'source code');
    const link = join(scratch(), 'link');
    symlinkSync(join(inner.dir, 'src'), link);
    for (const folder of [join(outer.dir, 'vendor'), join(outer.dir, 'src'), link]) {
      expect(await found(folder)).toBe(at(folder).git('rev-parse', '--show-toplevel'));
    }
    const { repository } = await openSource(join(outer.dir, 'vendor'), null);
    expect(auditedLine(repository)).toBe(`Audited the repository at ${outer.dir}`);
    expect(JSON.stringify((await audit(repository)).report)).not.toContain(outer.dir);
  });

  test('never goes down, nor past a ceiling', async () => {
    const refusal = { code: 'not-a-repository', hint: expect.stringContaining(inner.dir) };
    await expect(found(join(outer.dir, 'vendor'), { GIT_CEILING_DIRECTORIES: outer.dir })).rejects.toMatchObject(
      refusal,
    );
  });

  test('follows GIT_DIR, unless another repository is named outright', async () => {
    const GIT_DIR = join(inner.dir, '.git');
    expect(await found('.', { GIT_DIR })).toBe(GIT_DIR);
    expect(await found(join(outer.dir, 'vendor'), { GIT_DIR: 'lib/.git' })).toBe(GIT_DIR);
    expect(await found(outer.dir, { GIT_DIR })).toBe(outer.dir);
    await expect(found('.', { GIT_DIR: inner.dir })).rejects.toThrow('GIT_DIR is set to');
  });

  test('in the page, names the subfolder that it took', async () => {
    const stored = await openTab().importRepository(folderSource(join(outer.dir, 'vendor')), 'auditor');
    expect(stored.name).toBe('project/lib');
  });
});

describe('while git is at work', () => {
  test.each(['list', 'open'])('pack-refs at the first %s of a ref brings no old tip back', async (step) => {
    const folder = copy();
    folder.git('pack-refs', '--all');
    folder.git('update-ref', 'refs/heads/main', unsigned);
    const tree = diskTree(folder.dir);
    const racing = (path) => (path.startsWith('.git/refs') && folder.git('pack-refs', '--all'), tree[step](path));
    const { refs, notices } = await openFolder({ ...tree, [step]: racing });
    expect([refs.get('refs/heads/main'), notices]).toEqual([unsigned, []]);
  });

  test('objects that gc moves are found again', async () => {
    const folder = copy();
    for (const moving of ['gc -q', 'repack -adfq --window=0', 'repack -adfq']) {
      const opened = await open(folder);
      await opened.objects.read(tip);
      folder.git('update-ref', `refs/keep/${moving.length}`, moving === 'gc -q' ? tip : unsigned);
      folder.git(...moving.split(' '));
      expect((await audit(opened)).report).toMatchObject({ result: 'pass', findings: [] });
    }
  });
});

describe('a history that breaks off before the pinned root', () => {
  const incremental = join(scratch(), 'part.bundle');
  origin.git(['bundle', 'create', '-q', incremental, 'HEAD~1..main']);

  test.each([
    ['a clone of depth 1', () => clone('--depth=1'), /shallow clone/, /git fetch --unshallow/],
    ['an incremental bundle', () => incremental, /incremental bundle/, /without a range/],
  ])('is called %s, and no other history', async (_, source, what, remedy) => {
    const { report, errors, findings } = await audit(source());
    expect(new Set(errors)).toEqual(new Set(['missing-object']));
    expect(report.summary).toMatch(what);
    expect(findings('missing-object').find(({ message }) => message.includes(root)).message).toMatch(remedy);
  });
});

test('the filter that a refusal advises keeps the signers file', async () => {
  const [filter] = /--filter=\S+/.exec(refusalOf(overLimit('a blob', 0), 'The bundle').hint);
  expect(readFileSync('docs/limits.md', 'utf8')).toContain(filter);
  expect((await audit(origin.bundle(filter))).result).toBe('pass');
});

describe('symbolic refs', () => {
  const folder = clone();
  folder.git('symbolic-ref', 'refs/heads/master', 'refs/heads/main');

  test.each(['origin/HEAD', 'origin', 'refs/remotes/origin/HEAD', 'master'])('can be named: %s', async (name) => {
    const outcome = await audit(folder, { refs: [name] });
    expect(outcome.report.scope.tips).toEqual({ [folder.git('rev-parse', '--symbolic-full-name', name)]: tip });
    expect((await audit(await throughEvidence(outcome), { refs: [name] })).report).toEqual(outcome.report);
  });

  test('are stored', async () => {
    const stored = await openTab().importRepository(folderSource(folder.dir), 'auditor');
    expect((await auditStored(openTab(), stored, { refs: ['master'] })).scope.mainLine).toBe('refs/heads/main');
  });

  test('pass a push on to their target', async () => {
    expect(afterPush(await open(folder), 'refs/heads/master', tip, root).push.ref).toBe('refs/heads/main');
  });
});

describe('symbolic links', () => {
  test('HEAD may be one, to a loose or packed branch, also in a zip', async () => {
    const [folder, head] = [copy(), { ref: 'refs/heads/main', oid: tip }];
    folder.git('-c', 'core.preferSymlinkRefs=true', 'symbolic-ref', 'HEAD', head.ref);
    expect((await open(folder)).head).toEqual(head);
    folder.git('pack-refs', '--all');
    expect((await openSource(join(folder.dir, '.git'), null)).repository).toMatchObject({ head, notices: [] });
    const link = [Buffer.from(head.ref), { os: 3, attrs: 0o120777 << 16 }];
    const zip = zipSync({ 'a/HEAD': link, 'a/refs/heads/main': Buffer.from(tip) });
    const { repository } = await openSource(zip, null);
    expect([repository.head, auditedLine(repository)]).toEqual([head, 'Audited the repository a in the zip file']);
  });

  test('a relative gitdir or alternate starts from the real folder', async () => {
    const parent = scratch();
    copy(join(parent, 'real/whole'));
    mkdirSync(join(parent, 'real/module'));
    writeFileSync(join(parent, 'real/module/.git'), 'gitdir: ../whole/.git\n');
    const borrower = copy(join(parent, 'real/borrower'));
    rmSync(join(borrower.dir, '.git/objects'), { recursive: true });
    mkdirSync(join(parent, 'real/objects/info'), { recursive: true });
    writeFileSync(join(parent, 'real/objects/info/alternates'), '../whole/.git/objects\n');
    symlinkSync(join(parent, 'real/objects'), join(borrower.dir, '.git/objects'));
    symlinkSync(join(parent, 'real/module'), join(parent, 'link'));
    for (const folder of [at(join(parent, 'link')), borrower]) {
      expect(folder.git('rev-parse', 'HEAD^{commit}')).toBe(tip);
      expect((await audit(folder)).report).toMatchObject({ result: 'pass', findings: [] });
    }
  });
});

describe('names that are not UTF-8', () => {
  test('are spelt so that no two become one', () => {
    const pieces = ['a', '\\', 'x', '5c', 'e9', '\xe9', '\xc3', '\xa9', '\xef\xbf\xbd', '\xed\xa0\x80', '\xf0\x9f\x98'];
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(...pieces) }), (binary) => {
        const bytes = new Uint8Array(Buffer.from(binary, 'latin1'));
        expect(encodeName(decodeName(bytes))).toEqual(bytes);
      }),
    );
    expect(decodeName(Buffer.from('caf\xc3\xa9/\xe9', 'latin1'))).toBe('café/\\xe9');
  });

  test('are audited: loose, packed, bundled, stored, fetched and handed on', async () => {
    const folder = copy();
    const input = Buffer.from(`create refs/heads/caf\xe9 ${unsigned}\ncreate refs/heads/caf\xe8 ${tip}\n`, 'latin1');
    run('git', ['update-ref', '--stdin'], { cwd: folder.dir, input });
    const loose = await audit(folder);
    expect([loose.errors, loose.verdict(unsigned)]).toEqual([[], 'unsigned']);
    expect(loose.report.scope.tips).toMatchObject({ 'refs/heads/caf\\xe9': unsigned, 'refs/heads/caf\\xe8': tip });

    folder.git('pack-refs', '--all');
    const bundle = join(scratch(), 'repo.bundle');
    folder.git('bundle', 'create', '-q', bundle, '--all');
    const server = await serveGit(folder);
    const { repository: fetched } = await openSource(server.url, null).finally(server.close);
    for (const source of [folder, bundle, fetched, await throughEvidence(loose)]) {
      expect((await audit(source)).report).toEqual(loose.report);
    }
    const stored = await openTab().importRepository(fileSource(bundle), 'auditor');
    expect(await auditStored(openTab(), stored, { root, remember: false })).toEqual(loose.report);
  });
});

test('a tag on a blob that is too large to hold is a tag on a blob', async () => {
  vi.spyOn(LIMITS, 'objectBytes', 'get').mockReturnValue(100_000);
  const large = new TestRepository();
  large.commit({ signer: ann });
  const blob = large.write('blob', Buffer.alloc(200_000));
  large.tag('data', { target: blob, signer: ann });
  large.setRef('refs/tags/light', blob);
  const given = { trust: [ann.line()], noChain: true };
  for (const source of [large, large.bundle()]) {
    const outcome = await auditRepository(source, given);
    expect(outcome.result).toBe('pass');
    expect(outcome.report.findings).toMatchObject([{ code: 'ref-not-a-commit', ref: 'refs/tags/light' }]);
  }
  const stored = await openTab().importRepository(folderSource(large.dir), 'auditor');
  expect((await auditStored(openTab(), stored, { noChain: true })).counts.errors).toBe(0);
});
