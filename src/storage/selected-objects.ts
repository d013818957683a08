import {
  type GitObject,
  NotKeptError,
  ObjectError,
  type ObjectStore,
  type Oid,
  orObjectError,
} from '../git/repository.ts';
import { ALL_FILES_BYTES, FILE_BYTES, HOLDS_NO_KEY, NOT_KEPT } from './selection.ts';

/** The stored selection of a folder or zip, and behind it the source itself for as long as that is at hand. */
export class SelectedObjects implements ObjectStore {
  /** Read from the source, and worth adding to the store. */
  readonly toAdd = new Set<Oid>();
  /** Whether something was asked for that was not kept, while the source was not at hand. */
  wasLacking = false;
  readonly falseCopies: Map<Oid, string>;
  private room = ALL_FILES_BYTES;
  private readonly taken = new Set<Oid>();

  constructor(
    private readonly stored: ObjectStore,
    private readonly source: ObjectStore | null,
  ) {
    this.falseCopies = new Map(stored.falseCopies);
  }

  read(oid: Oid): Promise<GitObject> {
    return this.fromEither(oid, async (objects) => {
      const object = await objects.read(oid);
      if (objects === this.source) this.consider(oid, object);
      return object;
    });
  }

  /** A file that is only measured is not added: that would copy the whole repository. */
  blobSize(oid: Oid): Promise<number> {
    return this.fromEither(oid, (objects) => objects.blobSize(oid));
  }

  private consider(oid: Oid, { type, body }: GitObject): void {
    // Stored now, it would be read later with no word of its false copy.
    if (this.taken.has(oid) || this.source?.falseCopies?.has(oid)) return;
    if (type === 'blob') {
      if (body.length > Math.min(FILE_BYTES, this.room)) return;
      this.room -= body.length;
    }
    this.taken.add(oid);
    this.toAdd.add(oid);
  }

  private noteFalseCopy(oid: Oid): void {
    const message = this.source?.falseCopies?.get(oid);
    if (message) this.falseCopies.set(oid, message);
  }

  private async fromEither<Result>(oid: Oid, read: (objects: ObjectStore) => Promise<Result>): Promise<Result> {
    const stored = await orObjectError(read(this.stored));
    if (!(stored instanceof ObjectError)) return stored;
    const { code, message } = stored;
    const wasNotKept = message.endsWith(NOT_KEPT);
    try {
      if (this.source) return await read(this.source).finally(() => this.noteFalseCopy(oid));
    } catch (error) {
      if (error instanceof ObjectError && !(wasNotKept && error.code === 'missing-object')) throw error;
      // The folder has changed or gone since it was picked, or may be older than another tab's update.
    }
    if (!wasNotKept) throw stored;
    this.wasLacking = true;
    throw message.endsWith(HOLDS_NO_KEY) ? stored : new NotKeptError(code, oid, message);
  }
}
