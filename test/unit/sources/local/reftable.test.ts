import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readCommit } from '../../../../src/git/commit.ts';
import { openFolder } from '../../../../src/sources/folder.ts';
import { filesTree } from '../../../../src/sources/trees.ts';

const treeOf = (files) => filesTree(Object.entries(files).map(([path, bytes]) => ({ path, file: new Blob([bytes]) })));

describe.each(['sha1', 'sha256'])('a %s repository with reftable', (hash) => {
  const files = unzipSync(readFileSync(new URL(`reftable/${hash}.zip`, import.meta.url)));
  const text = (path) => Buffer.from(files[path]).toString();
  const tables = text('.git/reftable/tables.list')
    .trim()
    .split('\n')
    .map((name) => `.git/reftable/${name}`);

  test('has the refs that git lists, through a stack of tables with many blocks', async () => {
    expect(tables.length).toBeGreaterThan(3);
    const repository = await openFolder(treeOf(files));
    expect([...repository.refs].map(([name, oid]) => `${oid} ${name}\n`).join('')).toBe(text('refs.txt'));
    expect(repository).toMatchObject({ hash, head: { ref: 'refs/heads/main' }, notices: [] });
    expect((await readCommit(repository, repository.head.oid)).subject).toBe('Two');
  });

  test('has its own HEAD in a linked work tree', async () => {
    const moved = Object.entries(files).map(([path, bytes]) => [path.replace(/^\.git\//, 'a/b/.git/'), bytes]);
    const linked = { ...Object.fromEntries(moved), 'linked/.git': '', '.git': 'gitdir: a/b/.git/worktrees/linked\n' };
    expect((await openFolder(treeOf(linked))).head.ref).toBe('refs/heads/topic/9');
  });

  test('is refused if a table is missing or cut off, since that could change any ref', async () => {
    const without = Object.fromEntries(Object.entries(files).filter(([path]) => path !== tables[1]));
    await expect(openFolder(treeOf(without))).rejects.toThrow(/reftable\/.*\.ref cannot be read: it is missing/);
    await fc.assert(
      fc.asyncProperty(fc.constantFrom(...tables), fc.nat(), async (path, length) => {
        const cut = { ...files, [path]: files[path].subarray(0, length % files[path].length) };
        await expect(openFolder(treeOf(cut))).rejects.toMatchObject({ code: 'damaged-source' });
      }),
      { numRuns: 30 },
    );
  });
});
