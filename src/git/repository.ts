import type { Bytes } from '../base/bytes.ts';

/** An object id in lower-case hex. */
export type Oid = string;
export type HashAlgorithm = 'sha1' | 'sha256';
export type ObjectType = 'commit' | 'tree' | 'blob' | 'tag';

export const OID_BYTES: Record<HashAlgorithm, number> = { sha1: 20, sha256: 32 };

const IS_DIGIT = new Uint8Array(128).map((_, code) => Number('0123456789abcdef'.includes(String.fromCharCode(code))));

/** By table, since random digits defeat the branch prediction that a pattern relies on. */
export function isOid(text: string, hash: HashAlgorithm): boolean {
  let valid = Number(text.length === OID_BYTES[hash] * 2);
  for (let at = 0; valid && at < text.length; at++) valid &= IS_DIGIT[text.charCodeAt(at)] ?? 0;
  return valid === 1;
}

export interface GitObject {
  type: ObjectType;
  /** May be shared with a cache: never write to it or transfer its buffer. */
  body: Bytes;
}

/** One object cannot be had. The audit reports this and goes on. */
export class ObjectError extends Error {
  override readonly name = 'ObjectError';

  constructor(
    readonly code: 'missing-object' | 'corrupt-object',
    readonly oid: Oid,
    message: string,
    /** It was proven to be a blob, and is only too large to return. */
    readonly isLargeBlob = false,
  ) {
    super(message);
  }
}

/** It is our own copy that lacks the object, and nothing is known of what it holds. */
export class NotKeptError extends ObjectError {}

export interface ObjectStore {
  /** Returns only an object that was hashed and matches `oid`; else throws an `ObjectError`. */
  read(oid: Oid): Promise<GitObject>;
  /** A blob's size, proven by its hash as in `read`, but also for blobs too large to return. */
  blobSize(oid: Oid): Promise<number>;
  /**
   * Objects that were returned whole, and of which the source also holds a copy that does not match; each with a sentence
   * on it. It may grow with every read. A store that wraps another must pass it on.
   */
  readonly falseCopies?: ReadonlyMap<Oid, string>;
}

/** Something about a source that the auditor must hear, such as an unreadable ref. */
export interface SourceNotice {
  code: string;
  /** An error if part of the history may be hidden by it. */
  severity: 'error' | 'warning';
  ref: string | null;
  message: string;
}

export interface LikelyTags {
  refs: string[];
  /** How many more were not looked at. */
  unread: number;
}

/** A repository as an audit sees it, wherever it came from. */
export interface Repository {
  hash: HashAlgorithm;
  /** By full name. A symbolic ref is left out if its target is a branch or tag, which is there itself. */
  refs: ReadonlyMap<string, Oid>;
  /** The symbolic refs that `refs` leaves out, each with the ref that it leads to. */
  aliases?: ReadonlyMap<string, string>;
  /** `ref` is null when HEAD is detached or unknown, `oid` when it points at nothing. */
  head: { ref: string | null; oid: Oid | null };
  /**
   * Where each read has a cost: the tag refs that may lie on these commits. It is not proven, and only spares reading
   * the others. Unless the answer `isNeeded` for the result, the source may leave some unread.
   */
  tagsLikelyOn?(commits: ReadonlySet<Oid>, isNeeded: boolean): Promise<LikelyTags>;
  objects: ObjectStore;
  /** Set where each read costs a request. It gets all the folders below a tree at once. */
  preloadTree?(oid: Oid): Promise<void>;
  /** Set where requests are scarce: how many a release check may still spend on key files. */
  spareRequests?(): number;
  /** Commits whose parents the source says it does not have. */
  shallow: ReadonlySet<Oid>;
  /** The text of the git config, where the source has one. It never changes a verdict unasked. */
  config: string | null;
  notices: readonly SourceNotice[];
  /** Those of a source that fetches objects as they are read. The list grows during the audit, so never copy it. */
  readNotices?: readonly SourceNotice[];
  /** The folder that it was found in: on disk, or within what was opened. It is shown, and never part of a report. */
  location?: string;
}

export function bodyOf(object: GitObject, oid: Oid, type: ObjectType): Bytes {
  if (object.type !== type) {
    throw new ObjectError('corrupt-object', oid, `Object ${oid} is named as a ${type} but is a ${object.type}.`);
  }
  return object.body;
}

export async function readTyped(objects: ObjectStore, oid: Oid, type: ObjectType): Promise<Bytes> {
  return bodyOf(await objects.read(oid), oid, type);
}

/** The result of a read, or the `ObjectError` that stopped it. Other errors still end the audit. */
export async function orObjectError<T>(reading: Promise<T>): Promise<T | ObjectError> {
  try {
    return await reading;
  } catch (error) {
    if (error instanceof ObjectError) return error;
    throw error;
  }
}

/** The same store, but each `ObjectError` passes through `replace` on its way out. */
export function mapErrors(objects: ObjectStore, replace: (error: ObjectError) => ObjectError): ObjectStore {
  const rethrow = (error: unknown): never => {
    throw error instanceof ObjectError ? replace(error) : error;
  };
  return {
    read: (oid) => objects.read(oid).catch(rethrow),
    blobSize: (oid) => objects.blobSize(oid).catch(rethrow),
    falseCopies: objects.falseCopies,
  };
}
