import { randomBytes } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diskSource } from '../../../src/cli/disk.ts';
import { openSource } from '../../../src/cli/source.ts';
import { scratch, TestRepository } from '../../fixtures/git.ts';

test.each([100, 9 << 20])('a read of %i bytes ends with the file, and says so if that has gone', async (size) => {
  const [path, content] = [join(scratch(), 'file'), randomBytes(size + 7)];
  writeFileSync(path, content);
  const source = diskSource(path);
  expect(content.subarray(7).equals(await source.read(7, size + 50))).toBe(true);
  writeFileSync(path, content.subarray(0, 20));
  expect(content.subarray(7, 20).equals(await source.read(7, size))).toBe(true);
  rmSync(path);
  await expect(source.read(7, size)).rejects.toMatchObject({ code: 'not-found' });
});

test("the profile is read while a folder opens, and a fault in it does not hide the folder's own", async () => {
  const repository = new TestRepository();
  const tip = repository.commit();
  let asked = 0;
  const purpose = { profile: () => Promise.reject(new Error(`Bad keys ${++asked}`)), hasEarlierAudit: false };
  expect([(await openSource(repository.dir, null, purpose)).repository.head.oid, asked]).toEqual([tip, 1]);
  repository.git(['config', 'core.repositoryformatversion', '9']);
  await expect(openSource(repository.dir, null, purpose)).rejects.toThrow(/version/);
});
