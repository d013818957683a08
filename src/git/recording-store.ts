import type { GitObject, ObjectStore, Oid } from './repository.ts';

/** Remembers which objects an audit needed, so that just those can be stored or handed on. */
export class RecordingStore implements ObjectStore {
  /** The objects that were read, in the order of their first read. */
  readonly oids = new Set<Oid>();
  /** The blobs of which the size was asked. */
  readonly sized = new Set<Oid>();

  constructor(private readonly inner: ObjectStore) {}

  get falseCopies(): ObjectStore['falseCopies'] {
    return this.inner.falseCopies;
  }

  async read(oid: Oid): Promise<GitObject> {
    const object = await this.inner.read(oid);
    this.oids.add(oid);
    return object;
  }

  async blobSize(oid: Oid): Promise<number> {
    const size = await this.inner.blobSize(oid);
    this.sized.add(oid);
    return size;
  }
}
