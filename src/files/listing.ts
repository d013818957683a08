import { concatBytes, decodeBinary, encodeBinary, toHex } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import { createHasher, type Hasher, hashHeader, hashObject } from '../git/hash.ts';
import type { HashAlgorithm, Oid } from '../git/repository.ts';
import { pathCounter } from './limits.ts';
import { foldersAbove, shownPath } from './paths.ts';
import type { Shipment, ShippedEntry } from './shipment.ts';
import type { SignedTree } from './signed-tree.ts';

/** The largest file that is also hashed with other line ends. */
const TEXT_BYTES = 4 * 2 ** 20;

export interface ShippedFile {
  kind: 'file' | 'symlink' | 'folder' | 'special';
  isExecutable: boolean | null;
  oid?: Oid;
  /** Its ids with line ends of LF and of CRLF, if it is text that the tree lacks. */
  retyped?: Oid[];
}

/** Why no exception can excuse a path: unpacking it could write something else, or somewhere else. */
export type Hazard = 'twice' | 'outside' | 'beneath-link' | 'beneath-file';

export interface Listing {
  /** With every folder that a path implies. */
  files: Map<string, ShippedFile>;
  hazards: Map<string, Hazard>;
  /** The single top folder that was left off. */
  top: string | null;
}

const FOLDER: ShippedFile = { kind: 'folder', isExecutable: null };

function normalised(path: string): string {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  return (path.startsWith('/') ? '/' : '') + names.join('/');
}

function leavesTop(path: string): boolean {
  return /^([/\\]|[a-z]:[/\\])|(^|[/\\])\.\.([/\\]|$)/i.test(path);
}

async function hashed(
  { kind, path, size, content, isExecutable }: Extract<ShippedEntry, { size: number }>,
  hasher: Hasher,
  known: ReadonlySet<Oid>,
  pause: () => Promise<void>,
): Promise<ShippedFile> {
  const pieces: Uint8Array[] = [];
  let left = size;
  hashHeader(hasher, 'blob', size);
  for await (const piece of content) {
    if ((left -= piece.length) < 0) break;
    hasher.update(piece);
    if (size <= TEXT_BYTES) pieces.push(piece);
    await pause();
  }
  if (left !== 0) {
    const message = `The file ${shownPath(path)} is not of the size that is recorded for it.`;
    throw new SigtrailError('bad-file', message, 'Get the files again, and leave them alone while they are read.');
  }
  const oid = toHex(hasher.digest());
  if (known.has(oid) || size > TEXT_BYTES || pieces.some((piece) => piece.includes(0)))
    return { kind, isExecutable, oid };
  const text = decodeBinary(concatBytes(pieces));
  const idWith = (end: string): Oid =>
    toHex(hashObject(hasher, { type: 'blob', body: encodeBinary(text.replace(/\r?\n/g, end)) }));
  return { kind, isExecutable, oid, retyped: [idWith('\n'), idWith('\r\n')] };
}

/** A hard link is the earlier file over again. Tools differ on whose mode it gets, so the two must agree. */
function linked(target: ShippedFile | undefined, isExecutable: boolean | null): ShippedFile {
  return target?.oid !== undefined && target.isExecutable === isExecutable ? target : { kind: 'special', isExecutable };
}

/** Adds the folders that paths imply, and moves what lies beneath anything else to the hazards. */
function settleFolders({ files, hazards }: Listing, countPath: (path: string) => void): void {
  const beneath = new Map<string, Hazard | undefined>();
  for (const path of [...files.keys()]) {
    const unsettled: string[] = [];
    let hazard: Hazard | undefined;
    for (const folder of foldersAbove(path)) {
      const { kind } = files.get(folder) ?? FOLDER;
      hazard = kind === 'folder' ? beneath.get(folder) : kind === 'symlink' ? 'beneath-link' : 'beneath-file';
      if (hazard || beneath.has(folder)) break;
      unsettled.push(folder);
    }
    for (const folder of unsettled) {
      if (!files.has(folder)) countPath(folder);
      if (!hazard) files.set(folder, FOLDER);
      beneath.set(folder, hazard);
    }
    if (hazard) hazards.set(path, hazard);
  }
  for (const [path, hazard] of hazards) if (hazard !== 'twice') files.delete(path);
}

function withoutTopFolder(listing: Listing, tree: SignedTree): Listing {
  const [top, other] = [...listing.files.keys()].filter((path) => !path.includes('/'));
  if (top === undefined || other !== undefined || listing.files.get(top)!.kind !== 'folder') return listing;
  if (tree.entries.get(top)?.kind === 'tree' || top.toLowerCase() === '.git' || listing.hazards.has(top))
    return listing;
  listing.files.delete(top);
  const inner = <Value>(paths: Map<string, Value>): Map<string, Value> =>
    new Map([...paths].map(([path, value]) => [path.startsWith(`${top}/`) ? path.slice(top.length + 1) : path, value]));
  return { files: inner(listing.files), hazards: inner(listing.hazards), top };
}

/** Hashes each shipped file as git would. */
export async function listShipment(
  shipment: Shipment,
  tree: SignedTree,
  hash: HashAlgorithm,
  control: Control,
): Promise<Listing> {
  const listing: Listing = { files: new Map(), hazards: new Map(), top: null };
  const { files, hazards } = listing;
  const isArchive = shipment.kind === 'archive';
  const [hasher, pace] = [await createHasher(hash), new Pace(control.signal)];
  const countPath = pathCounter(isArchive ? 'The archive' : 'The folder');
  const known = new Set([...tree.entries.values()].map(({ oid }) => oid));
  const pause = async (): Promise<void> => {
    if (!pace.due) return;
    control.onProgress?.({ phase: 'reading', done: files.size, total: null });
    await pace.rest();
  };
  for await (const entry of shipment.entries()) {
    countPath(entry.path);
    const [path, { isExecutable }] = [normalised(entry.path), entry];
    const read =
      entry.kind === 'hard-link'
        ? linked(files.get(normalised(entry.target)), isExecutable)
        : 'content' in entry
          ? await hashed(entry, hasher, known, pause)
          : { kind: entry.kind, isExecutable };
    // Of a file that is named like a folder, some tools make the one and some the other.
    const file: ShippedFile =
      read.kind !== 'folder' && /\/\.?$/.test(entry.path) ? { kind: 'special', isExecutable } : read;
    const earlier = files.get(path);
    if (path === '' && file.kind === 'folder') continue;
    if (isArchive && (path === '' || leavesTop(path))) hazards.set(path || '.', 'outside');
    else if (earlier && (earlier.kind !== 'folder' || file.kind !== 'folder')) {
      hazards.set(path, 'twice');
      if (file.kind === 'symlink') files.set(path, file);
    } else files.set(path, file);
    await pause();
  }
  settleFolders(listing, countPath);
  return isArchive ? withoutTopFolder(listing, tree) : listing;
}
