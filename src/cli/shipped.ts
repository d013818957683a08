import { createReadStream, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { encodeBinary } from '../base/bytes.ts';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { archiveShipment } from '../files/archive/index.ts';
import type { Shipment, ShippedEntry } from '../files/shipment.ts';
import { bytesSource } from '../git/files.ts';
import { diskSource, statOf } from './disk.ts';

function unreadable(error: unknown): SigtrailError {
  const hint = 'Check that you may read all of the folder.';
  return new SigtrailError('bad-file', `The files to compare cannot be read: ${messageOf(error)}`, hint);
}

async function* contentOf(place: Buffer): AsyncGenerator<Uint8Array, void> {
  try {
    yield* createReadStream(place);
  } catch (error) {
    throw unreadable(error);
  }
}

/** Links are not followed, and names stay bytes. */
async function* folderEntries(top: string): AsyncGenerator<ShippedEntry, void> {
  const placeOf = (path: string): Buffer => Buffer.concat([Buffer.from(`${top}/`), encodeBinary(path)]);
  const pending = [''];
  try {
    for (let folder = pending.pop(); folder !== undefined; folder = pending.pop()) {
      for (const name of readdirSync(placeOf(folder), 'latin1')) {
        const [path, place] = [folder + name, placeOf(folder + name)];
        if (path === '.git') continue;
        const stats = lstatSync(place);
        const placed = { path, isExecutable: process.platform === 'win32' ? null : (stats.mode & 0o100) !== 0 };
        if (stats.isDirectory()) pending.push(`${path}/`);
        if (stats.isFile()) yield { ...placed, kind: 'file', size: stats.size, content: contentOf(place) };
        else if (stats.isSymbolicLink()) {
          const target = new Uint8Array(readlinkSync(place, 'buffer'));
          yield { ...placed, kind: 'symlink', size: target.length, content: [target] };
        } else yield { ...placed, kind: stats.isDirectory() ? 'folder' : 'special' };
      }
    }
  } catch (error) {
    throw unreadable(error);
  }
}

/** The path of a folder or an archive, or an archive's bytes. */
export function openShipment(files: string | Uint8Array): Shipment {
  if (typeof files !== 'string') return archiveShipment(bytesSource(new Uint8Array(files)));
  const stats = statOf(files);
  if (stats?.isDirectory()) return { kind: 'folder', entries: () => folderEntries(files) };
  const archive = diskSource(files);
  if (archive) return archiveShipment(archive, files);
  const problem = stats ? 'is neither a folder nor a regular file' : 'does not exist';
  throw new SigtrailError('not-found', `${files} ${problem}.`, 'Name a folder, or a tar, tar.gz, tar.xz or zip file.');
}
