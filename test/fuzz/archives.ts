import assert from 'node:assert/strict';
import { gunzipSync, gzipSync } from 'node:zlib';
import { SigtrailError } from '../../src/base/errors.ts';
import { archiveShipment } from '../../src/files/archive/index.ts';
import { gunzip } from '../../src/files/archive/gzip.ts';
import { run } from '../fixtures/git.ts';
import { sourceOf } from '../fixtures/packs.ts';
import { paxEntry, tarEntry, tarOf } from '../fixtures/tar.ts';
import { allowing } from './support.ts';

const readArchive = (input) =>
  allowing(SigtrailError, async () => {
    for await (const { path, size, content } of archiveShipment(sourceOf(input)).entries()) {
      assert.ok(!path.includes('\0'));
      let read = 0;
      for await (const piece of content ?? []) read += piece.length;
      assert.equal(read, size ?? 0);
    }
  });

/** So that a mutated header gets past its checksum. */
function withChecksums(input) {
  const tar = Buffer.from(input);
  for (let at = 0; at + 512 <= tar.length; at += 512) {
    if (tar.toString('latin1', at + 257, at + 262) !== 'ustar') continue;
    const sum = tar
      .fill(32, at + 148, at + 156)
      .subarray(at, at + 512)
      .reduce((total, byte) => total + byte);
    tar.write(`${sum.toString(8).padStart(6, '0')}\0`, at + 148);
  }
  return tar;
}

export const ARCHIVE_TARGETS = {
  'files-tar': (input) => readArchive(withChecksums(input)),
  'files-xz': readArchive,
  'files-zip': readArchive,
  'files-gzip': (input) =>
    allowing(SigtrailError, async () => {
      const pieces = [];
      for await (const piece of gunzip(sourceOf(input))) pieces.push(piece);
      if (pieces.length > 0) assert.ok(Buffer.concat(pieces).equals(gunzipSync(input)));
    }),
};

export function archiveSeeds(repository) {
  const link = [tarEntry('', 'target', { type: 'K' }), tarEntry('l', '', { type: '2' })];
  const tar = tarOf(paxEntry({ path: 'a/b', size: 4 }), tarEntry('b', 'text'), ...link);
  return {
    'files-tar': [tar],
    'files-xz': [run('xz', ['-0'], { input: tar })],
    'files-zip': [run('git', ['archive', '--format=zip', 'HEAD'], { cwd: repository.dir })],
    'files-gzip': [Buffer.concat([gzipSync(tar), gzipSync('more')])],
  };
}
