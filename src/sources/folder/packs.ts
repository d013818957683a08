import type { Bytes } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { visible } from '../../base/wording.ts';
import { Damage, overLimit } from '../../git/damage.ts';
import { type ByteSource, isGone } from '../../git/files.ts';
import { PackIndex } from '../../git/pack/index-file.ts';
import { MultiPackIndex } from '../../git/pack/multi-index.ts';
import { type PackCaches, PackFile } from '../../git/pack/pack-file.ts';
import { unindexedPackPlace } from '../../git/pack/places.ts';
import { PackReader } from '../../git/pack/reader.ts';
import { type HashAlgorithm, OID_BYTES, type SourceNotice } from '../../git/repository.ts';
import type { Copies, Place } from '../../git/store.ts';
import type { Folder } from './folder.ts';

const MULTI_INDEX = 'multi-pack-index';

interface IndexedPack {
  index: PackIndex;
  reader: PackReader;
}

async function readIndex(file: ByteSource | null): Promise<Bytes> {
  if (!file) throw new Damage('it is missing');
  if (file.size > LIMITS.packIndexBytes) throw overLimit('it', LIMITS.packIndexBytes);
  return file.read(0, file.size);
}

/** One `objects/pack` folder, read as git reads it: each index is taken at its word, and the store tests that word. */
export class PackFolder {
  readonly places: Place[] = [];
  /** Packs without a readable index, which git does not read. Their ids come from hashing. */
  readonly unindexed: Place[] = [];
  readonly notices: SourceNotice[] = [];
  private readonly seen = new Set<string>();
  private readonly packs = new Map<string, IndexedPack>();

  constructor(
    private readonly folder: Folder,
    private readonly hash: HashAlgorithm,
    private readonly caches: PackCaches,
  ) {}

  /** Takes in the files that are new since the last call. */
  async scan(signal?: AbortSignal): Promise<void> {
    const names = ((await this.folder.list()) ?? []).map(({ name }) => name).sort();
    const layers = names.includes(`${MULTI_INDEX}.d`) ? await this.folder.child(`${MULTI_INDEX}.d`).list() : null;
    for (const name of [...names, ...(layers ?? []).map((layer) => `${MULTI_INDEX}.d/${layer.name}`)]) {
      if (this.seen.has(name)) continue;
      signal?.throwIfAborted();
      try {
        if (name.endsWith('.pack')) await this.addPack(name);
        else if (name === MULTI_INDEX || name.endsWith('.midx')) await this.addMultiIndex(name);
        this.seen.add(name);
      } catch (error) {
        if (!isGone(error)) throw error;
      }
    }
  }

  private async addPack(name: string): Promise<void> {
    const [pack, indexFile] = await Promise.all([name, name.replace(/pack$/, 'idx')].map((at) => this.folder.open(at)));
    if (!pack) return;
    try {
      const oidBytes = OID_BYTES[this.hash];
      const index = new PackIndex(await readIndex(indexFile ?? null), oidBytes);
      const reader = new PackReader(new PackFile(pack, oidBytes, this.caches), (id) => index.offsetByGit(id));
      this.packs.set(name, { index, reader });
      this.places.push({
        name: visible(name),
        mayLie: true,
        find(_, id) {
          const offsets = index.offsetsOf(id);
          return offsets.length === 1 ? reader.read(offsets[0]!) : offsets.map((offset) => () => reader.read(offset));
        },
      });
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.unindexed.push(unindexedPackPlace(visible(name), pack, this.hash, this.caches));
      this.note(error, `The index of ${visible(name)} cannot be read: ${error.message}. The pack is read without it.`);
    }
  }

  private async addMultiIndex(name: string): Promise<void> {
    try {
      const index = new MultiPackIndex(await readIndex(await this.folder.open(name)), OID_BYTES[this.hash]);
      this.places.push({ name: visible(name), mayLie: true, find: (_, id) => this.otherCopies(index, id) });
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      if (error.kind === 'limit') this.note(error, `${visible(name)} cannot be read: ${error.message}.`);
    }
  }

  /** Those that the pack's own index does not lead to anyway. */
  private otherCopies(index: MultiPackIndex, id: Bytes): Copies {
    return [...index.locationsOf(id)].flatMap(({ pack: name, offset }) => {
      const pack = this.packs.get(name);
      return !pack || pack.index.offsetByGit(id) === offset ? [] : () => pack.reader.read(offset);
    });
  }

  /** git reads an index that is only too large for us, and it could lead to a false copy. */
  private note({ kind }: Damage, message: string): void {
    this.notices.push({ code: 'damaged-index', severity: kind === 'limit' ? 'error' : 'warning', ref: null, message });
  }
}
