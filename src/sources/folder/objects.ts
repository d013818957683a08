import { SigtrailError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import type { Control } from '../../base/progress.ts';
import { visible } from '../../base/wording.ts';
import { Damage, overLimit } from '../../git/damage.ts';
import type { ByteSource } from '../../git/files.ts';
import { readLooseObject } from '../../git/loose.ts';
import { PackCaches } from '../../git/pack/pack-file.ts';
import { indexedPackPlace, unindexedPackPlace } from '../../git/pack/places.ts';
import type { HashAlgorithm, SourceNotice } from '../../git/repository.ts';
import type { Place, StoredObject } from '../../git/store.ts';
import type { Folder } from './folder.ts';

/** As in git. */
const ALTERNATE_DEPTH = 5;
const ALTERNATES = 100;

function loosePlace(objects: Folder, fanout: ReadonlySet<string>): Place {
  async function read(path: string): Promise<StoredObject | null> {
    const file = await objects.open(path).catch((error: unknown) => {
      // One damaged file in a zip is one corrupt object.
      throw error instanceof SigtrailError && error.code === 'damaged-source'
        ? new Damage('the file is damaged')
        : error;
    });
    return file && readLooseObject(file);
  }
  return {
    name: 'its loose file',
    find: (oid) => (fanout.has(oid.slice(0, 2)) ? read(`${oid.slice(0, 2)}/${oid.slice(2)}`) : null),
  };
}

/**
 * Finds the places that hold a repository's objects. Its notices are warnings: an object that the audit needs and does
 * not get is an error of its own.
 */
export class ObjectFolders {
  readonly notices: SourceNotice[] = [];
  private readonly packs: Place[] = [];
  private readonly loose: Place[] = [];
  private readonly unindexed: Place[] = [];
  private readonly caches = new PackCaches();
  private readonly alternates = new Set<string>();

  constructor(
    private readonly hash: HashAlgorithm,
    private readonly control: Control = {},
  ) {}

  /** Packs come first, as in git, since looking in one costs no read. */
  get places(): Place[] {
    return [...this.packs, ...this.loose, ...this.unindexed];
  }

  async add(objects: Folder, depth = 0): Promise<void> {
    const entries = (await objects.list()) ?? [];
    this.loose.push(loosePlace(objects, new Set(entries.map(({ name }) => name))));
    const packs = objects.child('pack');
    const names = ((await packs.list()) ?? []).map(({ name }) => name).sort();
    for (const name of names.filter((name) => name.endsWith('.pack'))) await this.addPack(packs, name);
    for (const line of (await objects.readText('info/alternates'))?.split('\n') ?? []) {
      if (line.trim() !== '' && !line.startsWith('#')) await this.addAlternate(objects, line.trimEnd(), depth + 1);
    }
  }

  private async addPack(packs: Folder, name: string): Promise<void> {
    this.control.signal?.throwIfAborted();
    const [pack, index] = await Promise.all([packs.open(name), packs.open(name.replace(/pack$/, 'idx'))]);
    if (!pack) return;
    try {
      this.packs.push(await this.openIndexed(visible(name), pack, index));
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.unindexed.push(unindexedPackPlace(visible(name), pack, this.hash, this.caches));
      this.warn(
        'damaged-index',
        `The index of ${visible(name)} cannot be read: ${error.message}. The pack is read without it.`,
      );
    }
  }

  private async openIndexed(name: string, pack: ByteSource, index: ByteSource | null): Promise<Place> {
    if (!index) throw new Damage('it is missing');
    if (index.size > LIMITS.packIndexBytes) throw overLimit('it', LIMITS.packIndexBytes);
    return indexedPackPlace(name, { pack, index: await index.read(0, index.size) }, this.hash, this.caches);
  }

  private async addAlternate(objects: Folder, path: string, depth: number): Promise<void> {
    // A relative path means another folder at each step.
    const key = path.startsWith('.') ? `${depth} ${objects.path} ${path}` : path;
    if (this.alternates.has(key) || this.alternates.size > ALTERNATES) return;
    this.alternates.add(key);
    const isTooMany = depth > ALTERNATE_DEPTH || this.alternates.size > ALTERNATES;
    const folder = isTooMany ? null : await objects.follow(path);
    if (folder) return this.add(folder, depth);
    const fault = isTooMany ? 'is past the limit on alternates' : 'cannot be reached from here';
    this.warn(
      'alternate-missing',
      `The repository borrows objects from ${visible(path.slice(0, 300))}, which ${fault}. Copy them in with: git repack -a`,
    );
  }

  private warn(code: string, message: string): void {
    this.notices.push({ code, severity: 'warning', ref: null, message });
  }
}
