import type { Bytes } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { keepForGood, readBlob } from './blob-read.ts';

/** A file that is read in slices, since a pack can be larger than memory. */
export interface ByteSource {
  readonly size: number;
  /** Only for a download into memory: how much of it has come. A read beyond that waits. */
  readonly available?: () => number;
  /** Fewer bytes than asked for only at the end of the file. */
  read(offset: number, length: number): Promise<Bytes>;
}

export interface FolderEntry {
  name: string;
  kind: 'file' | 'folder';
}

/** A read-only folder: on disk, picked in a browser, inside a zip, or in IndexedDB. Paths use `/`; `''` is the top. */
export interface FileTree {
  /** Its real path, if it is on disk. */
  readonly location?: string;
  /** Null if there is no such folder. */
  list(path: string): Promise<FolderEntry[] | null>;
  /** Null if there is no such file. */
  open(path: string): Promise<ByteSource | null>;
  /** What a symbolic link says; null if there is none. Absent where the platform does not show links. */
  readLink?(path: string): Promise<string | null>;
  /** A folder by an absolute or `..` path from `from`, where the platform can leave this one; else absent or null. */
  reach?(from: string, path: string): Promise<FileTree | null>;
}

/** Whether a read failed because the file was removed after it was opened. */
export function isGone(error: unknown): boolean {
  return error instanceof SigtrailError && error.code === 'not-found';
}

export function bytesSource(bytes: Bytes): ByteSource {
  keepForGood(bytes);
  return { size: bytes.length, read: (offset, length) => Promise.resolve(bytes.subarray(offset, offset + length)) };
}

/** A source that can be told to read the same bytes from another place, so that the first can be let go. */
export function movableSource(first: ByteSource): ByteSource & { moveTo(other: ByteSource): void } {
  let current = first;
  return {
    size: current.size,
    read: (offset, length) => current.read(offset, length),
    moveTo: (other) => void (current = other),
  };
}

const held = new WeakMap<Blob, Bytes>();

/** A Blob that `blobSource` reads from memory: a browser keeps a Blob's bytes in another process. */
export function heldBlob(bytes: Bytes): Blob {
  const blob = new Blob([bytes]);
  held.set(blob, bytes);
  return blob;
}

export function blobSource(blob: Blob): ByteSource {
  const bytes = held.get(blob);
  if (bytes) return bytesSource(bytes);
  return {
    size: blob.size,
    read: (offset, length) => readBlob(blob.slice(offset, offset + length)),
  };
}
