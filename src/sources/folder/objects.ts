import type { Bytes } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import { visible } from '../../base/wording.ts';
import { Damage } from '../../git/damage.ts';
import { readLooseObject } from '../../git/loose.ts';
import { PackCaches } from '../../git/pack/pack-file.ts';
import type { HashAlgorithm, Oid, SourceNotice } from '../../git/repository.ts';
import type { Place, StoredObject } from '../../git/store.ts';
import type { Folder } from './folder.ts';
import { PackFolder } from './packs.ts';

/** As in git. */
const ALTERNATE_DEPTH = 5;
const ALTERNATES = 100;

/** Some file systems would open a name in capitals for git. */
async function namesIn(folder: Folder): Promise<Set<string> | null> {
  const entries = await folder.list();
  return entries && new Set(entries.map(({ name }) => name.toLowerCase()));
}

/** Asked for every object, so each subfolder is listed once, which spares a look-up for what is only packed. */
class LooseObjects implements Place {
  readonly name = 'its loose file';
  readonly mayLie = true;
  /** By an id's first byte. */
  private readonly listed = new Array<Set<string> | null>(256).fill(null);
  private subfolders: Promise<Set<string> | null> | undefined;

  constructor(private readonly folder: Folder) {}

  find(oid: Oid, id: Bytes): Promise<StoredObject | null> | null {
    const names = this.listed[id[0]!];
    if (!names) return this.list(oid.slice(0, 2)).then(() => this.find(oid, id));
    return names.size > 0 && names.has(oid.slice(2)) ? this.read(oid) : null;
  }

  /** The file may be newer than the listing. */
  expect(oid: Oid): void {
    this.listed[parseInt(oid.slice(0, 2), 16)]?.add(oid.slice(2));
  }

  private async list(subfolder: string): Promise<void> {
    const isAbsent = (await (this.subfolders ??= namesIn(this.folder)))?.has(subfolder) === false;
    const names = isAbsent ? null : await namesIn(this.folder.child(subfolder));
    this.listed[parseInt(subfolder, 16)] = names ?? new Set();
  }

  private async read(oid: Oid): Promise<StoredObject | null> {
    const file = await this.folder.open(`${oid.slice(0, 2)}/${oid.slice(2)}`).catch((error: unknown) => {
      // One damaged file in a zip is one corrupt object.
      throw error instanceof SigtrailError && error.code === 'damaged-source'
        ? new Damage('the file is damaged')
        : error;
    });
    return file && readLooseObject(file);
  }
}

/** Finds the places that hold a repository's objects. An object that the audit does not get is an error of its own. */
export class ObjectFolders {
  private readonly packs: PackFolder[] = [];
  private readonly loose: LooseObjects[] = [];
  private readonly unreachable: SourceNotice[] = [];
  private readonly caches = new PackCaches();
  private readonly locations = new Set<string>();
  private alternates = 0;
  private scanning: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly hash: HashAlgorithm,
    private readonly control: Control = {},
  ) {}

  /** Packs come first, as in git. */
  get places(): Place[] {
    const { packs, loose } = this;
    return [...packs.flatMap(({ places }) => places), ...loose, ...packs.flatMap(({ unindexed }) => unindexed)];
  }

  get notices(): SourceNotice[] {
    return [...this.packs.flatMap(({ notices }) => notices), ...this.unreachable];
  }

  async add(objects: Folder, depth = 0): Promise<void> {
    if (this.locations.has(objects.location)) return;
    this.locations.add(objects.location);
    const packs = new PackFolder(objects.child('pack'), this.hash, this.caches);
    this.loose.push(new LooseObjects(objects));
    this.packs.push(packs);
    await packs.scan(this.control.signal);
    for (const line of (await objects.readText('info/alternates'))?.split('\n') ?? []) {
      if (line.trim() !== '' && !line.startsWith('#')) await this.addAlternate(objects, line.trimEnd(), depth + 1);
    }
  }

  /** As git does on a miss, since `git gc` may have moved the object. One scan runs at a time. */
  readonly lookAgain = async (oid: Oid): Promise<Place[]> => {
    await (this.scanning = this.scanning.then(() => Promise.all(this.packs.map((packs) => packs.scan()))));
    for (const loose of this.loose) loose.expect(oid);
    return this.places;
  };

  private async addAlternate(objects: Folder, path: string, depth: number): Promise<void> {
    if (this.alternates > ALTERNATES) return;
    const isTooMany = ++this.alternates > ALTERNATES || depth > ALTERNATE_DEPTH;
    const folder = isTooMany ? null : await objects.follow(path);
    if (folder) return this.add(folder, depth);
    const fault = isTooMany ? 'is past the limit on alternates' : 'cannot be reached from here';
    const message = `The repository borrows objects from ${visible(path.slice(0, 300))}, which ${fault}. Copy them in with: git repack -a`;
    // git would go on to read the alternates past our number of them, and find any false copy there.
    const severity = this.alternates > ALTERNATES ? 'error' : 'warning';
    this.unreachable.push({ code: 'alternate-missing', severity, ref: null, message });
  }
}
