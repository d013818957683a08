import type { Bytes } from '../../base/bytes.ts';
import { type HashAlgorithm, ObjectError, type ObjectStore, type Oid } from '../../git/repository.ts';
import { parseTree, type TreeEntry } from '../../git/tree.ts';

const KEPT_BYTES = 4 * 1024 * 1024;
const MOST_FILES = 2000;

/** The trees that an audit read last. They tell which files it will probably ask for next, which spares round trips. */
export class RecentFolders {
  private readonly bodies = new Map<Oid, Bytes>();
  private bytes = 0;
  /** The folders of the files that were asked for. */
  private readonly askedIn = new Set<Oid>();

  constructor(private readonly hash: HashAlgorithm) {}

  /** The same store, but the trees that are read from it are noted. */
  watch(objects: ObjectStore): ObjectStore {
    return {
      read: async (oid) => {
        const object = await objects.read(oid);
        if (object.type === 'tree') this.add(oid, object.body);
        return object;
      },
      blobSize: (oid) => objects.blobSize(oid),
      falseCopies: objects.falseCopies,
    };
  }

  names(file: Oid): boolean {
    return [...this.bodies].some(([folder, body]) => this.filesIn(folder, body).some(({ oid }) => oid === file));
  }

  private add(oid: Oid, body: Bytes): void {
    if (this.bodies.has(oid)) return;
    this.bodies.set(oid, body);
    this.bytes += body.length + 256;
    if (this.bytes <= 2 * KEPT_BYTES) return;
    for (const [old, { length }] of this.bodies) {
      if (this.bytes <= KEPT_BYTES) break;
      this.bodies.delete(old);
      this.bytes -= length + 256;
    }
  }

  /** A file's other versions; and, from the second file that is asked of a folder, the rest of that folder. */
  filesLike(file: Oid): Oid[] {
    const folders = [...this.bodies].reverse().map(([oid, body]) => ({ oid, files: this.filesIn(oid, body) }));
    const home = folders.find(({ files }) => files.some(({ oid }) => oid === file));
    if (!home) return [];
    const { name } = home.files.find(({ oid }) => oid === file)!;
    const beside = this.askedIn.has(home.oid) ? home.files : [];
    this.askedIn.add(home.oid);
    const versions = folders.flatMap(({ files }) => files.filter((entry) => entry.name === name));
    return [...new Set([...versions, ...beside].map(({ oid }) => oid))].slice(0, MOST_FILES);
  }

  private filesIn(oid: Oid, body: Bytes): TreeEntry[] {
    try {
      return parseTree(oid, body, this.hash).filter(({ kind }) => kind === 'file');
    } catch (error) {
      // Whoever read it reports that.
      if (error instanceof ObjectError) return [];
      throw error;
    }
  }
}
