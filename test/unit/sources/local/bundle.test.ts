import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readBundleHeader } from '../../../../src/git/bundle.ts';
import { writeBundle } from '../../../../src/git/bundle-writer.ts';
import { isRefName } from '../../../../src/git/ref-name.ts';
import { openBundle } from '../../../../src/sources/bundle.ts';
import { auditRepository, open } from '../../../fixtures/audit.ts';
import { scratch, sshKey, TestRepository } from '../../../fixtures/git.ts';
import {
  buildPack,
  bundleOf,
  historyRepository,
  misread,
  objectsByGit,
  oidOf,
  sourceOf,
} from '../../../fixtures/packs.ts';

const [A, B] = ['a', 'b'].map((digit) => digit.repeat(40));
const headerOf = (lines, version?) => readBundleHeader(sourceOf(bundleOf(lines, undefined, version)));
const listed = (refs) => [...refs].map(([name, oid]) => `${oid} ${name}`).join('\n');

describe.each(['sha1', 'sha256'])('a %s bundle', (hash) => {
  const repository = historyRepository({ hash, commits: 10 });
  const objects = objectsByGit(repository);

  test('has the refs and objects of its repository', async () => {
    const bundle = await open(repository.bundle());
    expect(listed(bundle.refs)).toBe(repository.git(['show-ref']));
    expect(bundle).toMatchObject({ hash, head: { ref: 'refs/heads/main' }, notices: [] });
    expect(await misread(bundle.objects, objects)).toEqual([]);
  });

  test('without blobs says why one is missing', async () => {
    const bundle = await open(repository.bundle('--filter=blob:none'));
    const blobs = [...objects].filter(([, { type }]) => type === 'blob').map(([oid]) => oid);
    expect(await misread(bundle.objects, objects)).toEqual(blobs);
    await expect(bundle.objects.blobSize(blobs[0])).rejects.toThrow('made with the filter blob:none');
  });

  test('that we write can be cloned by git', async () => {
    const path = join(scratch(), 'ours.bundle');
    writeFileSync(path, await writeBundle(await open(repository), objects.keys()));
    repository.git(['clone', '-q', '--mirror', path, `${path}-clone`]);
    repository.git(['-C', `${path}-clone`, 'fsck', '--strict']);
    expect(repository.git(['-C', `${path}-clone`, 'show-ref', '--head'])).toBe(repository.git(['show-ref', '--head']));
  });
});

describe('an incomplete bundle', () => {
  const key = sshKey('ann');
  const repository = new TestRepository();
  const commits = [1, 2, 3].map((number) => repository.commit({ signer: key, files: { file: `${number}` } }));
  const whole = readFileSync(repository.bundle());
  const given = { trust: [key.line()], noChain: true };

  test('with prerequisites names them, and does not pass', async () => {
    expect((await auditRepository(repository.bundle(), given)).result).toBe('pass');
    const outcome = await auditRepository(repository.bundle(`^${commits[0]}`), given);
    expect(outcome.findings('bundle-prerequisites')[0].message).toContain(commits[0]);
    expect(outcome.errors).toEqual(['missing-object']);
  });

  test('is refused wherever it is cut off', async () => {
    for (let length = 15; length < whole.length; length += length > whole.length - 30 ? 1 : 7) {
      await expect(openBundle(sourceOf(whole.subarray(0, length))), `${length}`).rejects.toThrow('cut off');
    }
  });

  test('never passes with a changed byte in its pack', async () => {
    for (let at = whole.indexOf('PACK'); at < whole.length; at += 11) {
      const outcome = await openBundle(sourceOf(whole.with(at, whole[at] ^ 16))).then(
        ({ notices }) => notices.map(({ code, severity }) => `${severity} ${code}`).join(),
        (error) => error.code,
      );
      // A changed size can claim an object that is over the limit.
      expect(['error corrupt-object', 'damaged-source', 'limit-exceeded'], `byte ${at}`).toContain(outcome);
    }
  });

  test('loses only the entries that are damaged', async () => {
    const texts = Array.from({ length: 9 }, (_, number) => `the content of file ${number}`);
    const { pack, offsets } = buildPack(texts.map((data) => ({ type: 'blob', data })));
    pack.fill(0, offsets[2], offsets[3] + 6);
    pack[offsets[8] + 9] ^= 1;
    const { objects, notices } = await openBundle(sourceOf(bundleOf([`${A} refs/heads/main`], pack)));
    const expected = texts.map((text) => [oidOf('blob', text), { type: 'blob', body: Buffer.from(text) }]);
    expect(await misread(objects, expected)).toEqual([2, 3, 8].map((number) => expected[number][0]));
    await expect(objects.read(expected[2][0])).rejects.toMatchObject({ code: 'corrupt-object' });
    expect(notices).toMatchObject([{ severity: 'error', message: expect.stringContaining(`byte ${offsets[2]}`) }]);
  });
});

describe("a bundle's header", () => {
  test.each([
    [{ HEAD: A, dev: A, master: A, main: A }, 'main'],
    [{ HEAD: A, dev: A, master: A, main: B }, 'master'],
    [{ HEAD: A, zed: A, dev: A, main: B }, 'dev'],
    [{ HEAD: A, main: B }, null],
    [{ dev: B, main: A }, 'main'],
    [{ dev: A }, 'dev'],
  ])('with %j has HEAD on %s', async (refs, branch) => {
    const lines = Object.entries(refs).map(([name, oid]) => `${oid} ${name === 'HEAD' ? name : `refs/heads/${name}`}`);
    expect((await headerOf(lines)).head).toEqual({ ref: branch && `refs/heads/${branch}`, oid: A });
  });

  test.each([
    [[`${A} refs/heads/main`, `${B} refs/heads/main`], 'listed twice'],
    [[`${A} HEAD`, `${B} HEAD`], 'listed twice'],
    [[`${A} refs/heads/../tags/v1`], 'git does not allow'],
    [[`${A} refs/heads/\x1b[2J`], '⟨U+001B⟩'],
    [[`${A} __proto__`], 'git does not allow'],
  ])('with %j gets an error', async (lines, message) => {
    const expected = [{ code: 'broken-ref', severity: 'error', message: expect.stringContaining(message) }];
    expect((await headerOf(lines)).notices).toMatchObject(expected);
  });

  test.each([
    ['', 'not-a-repository', 'empty'],
    ['hello', 'not-a-repository', 'not a git bundle'],
    [bundleOf([]), 'empty-repository', 'no branch or tag'],
    [bundleOf([], undefined, 4), 'unsupported-source', 'version 4'],
    [bundleOf(['@encrypted=yes'], undefined, 3), 'unsupported-source', 'capability encrypted=yes'],
    [bundleOf(['@object-format=md5'], undefined, 3), 'unsupported-source', 'object-format=md5'],
    [bundleOf(['@object-format=sha1']), 'damaged-source', 'line 2'],
    [bundleOf(['@object-format=sha256', `${A} HEAD`], undefined, 3), 'damaged-source', 'line 3'],
    [bundleOf([`${A} HEAD`, '@object-format=sha256'], undefined, 3), 'damaged-source', 'line 3'],
    ['# v2 git bundle\r\n\r\n', 'damaged-source', 'line ends'],
  ])('is refused with a cause and a next step (%#)', async (content, code, cause) => {
    const expected = {
      code,
      message: expect.stringContaining(cause),
      hint: expect.stringContaining('git bundle create'),
    };
    await expect(openBundle(sourceOf(content))).rejects.toMatchObject(expected);
  });

  test('may list 50,000 refs', async () => {
    const lines = Array.from({ length: 50_000 }, (_, number) => `${A} refs/tags/v${number}`);
    expect((await headerOf(lines)).refs.size).toBe(50_000);
  });

  test('takes the ref names that git takes', () => {
    const repository = new TestRepository();
    const part = fc.constantFrom(...'aaaaaé/./@{ ~^:?*[\\-\x7f\t', '.lock', 'b', 'c/d');
    fc.assert(
      fc.property(fc.string({ unit: part, maxLength: 4 }), (rest) => {
        const check = () => repository.git(['check-ref-format', `refs/${rest}`]);
        if (isRefName(`refs/${rest}`)) expect(check).not.toThrow();
        else expect(check).toThrow();
      }),
      { numRuns: 150 },
    );
  });
});
