import { Pace } from '../base/pace.ts';
import { Allowance } from '../git/allowance.ts';
import { Attributes, ATTRIBUTES_FILE, type AttributeSources, type AttributeValue } from '../git/attributes.ts';
import { ObjectError, type Oid, orObjectError, type Repository } from '../git/repository.ts';
import { parseTreeExactly, readTreeBody, type TreeEntry } from '../git/tree.ts';
import { pathCounter } from './limits.ts';
import { foldersAbove } from './paths.ts';

const ATTRIBUTE_STEPS = 200_000_000;

async function entriesOf(repository: Repository, oid: Oid): Promise<TreeEntry[]> {
  const entries = parseTreeExactly(oid, await readTreeBody(repository, oid), repository.hash);
  const names = new Set(entries.map(({ name }) => name));
  if (names.size === entries.length && !entries.some(({ name }) => /\/|^\.\.?$/.test(name))) return entries;
  throw new ObjectError('corrupt-object', oid, `Tree ${oid} has a name twice, or one that no file can have.`);
}

/** Every path of a tree, and its attributes. */
export class SignedTree {
  readonly entries = new Map<string, TreeEntry>();
  /** The folders that cannot be listed. The top is `''`. */
  readonly unreadable = new Map<string, ObjectError>();
  private readonly sources = new Map<string, AttributeSources>();
  private readonly attributes: Attributes;
  private readonly ignoredFolders = new Map<string, boolean | ObjectError>();

  private constructor(private readonly repository: Repository) {
    this.attributes = new Attributes(repository.objects, new Allowance(ATTRIBUTE_STEPS));
  }

  static async read(repository: Repository, top: Oid, signal?: AbortSignal): Promise<SignedTree> {
    const [tree, countPath, pace] = [new SignedTree(repository), pathCounter('The tree'), new Pace(signal)];
    await repository.preloadTree?.(top);
    const pending = [{ path: '', oid: top, above: [] as AttributeSources }];
    for (let next = pending.pop(); next; next = pending.pop()) {
      const entries = await orObjectError(entriesOf(repository, next.oid));
      if (entries instanceof ObjectError) {
        tree.unreadable.set(next.path, entries);
        continue;
      }
      const folder = next.path && `${next.path}/`;
      const own = entries.find(({ name, kind }) => name === ATTRIBUTES_FILE && kind === 'file');
      const sources = own ? [...next.above, { folder, oid: own.oid }] : next.above;
      tree.sources.set(next.path, sources);
      for (const entry of entries) {
        const path = folder + entry.name;
        countPath(path);
        tree.entries.set(path, entry);
        if (entry.kind === 'tree') pending.push({ path, oid: entry.oid, above: sources });
      }
      if (pace.due) await pace.rest();
    }
    return tree;
  }

  /** Reads every `.gitattributes`, so that a store which keeps what was read can serve any later comparison. */
  async readAttributeFiles(): Promise<void> {
    const files = [...this.entries.values()].filter(({ name, kind }) => name === ATTRIBUTES_FILE && kind === 'file');
    for (const oid of new Set(files.map((file) => file.oid))) await orObjectError(this.repository.objects.read(oid));
  }

  attributesOf(path: string): Promise<Map<string, AttributeValue> | ObjectError> {
    const [folder = ''] = foldersAbove(path);
    const { kind } = this.entries.get(path)!;
    return orObjectError(this.attributes.of(this.sources.get(folder)!, path, kind === 'tree' || kind === 'submodule'));
  }

  /** Whether `git archive` leaves it out, for its own sake or a folder's above it. */
  async isExportIgnored(path: string): Promise<boolean | ObjectError> {
    const [folder] = foldersAbove(path);
    if (folder !== undefined) {
      if (!this.ignoredFolders.has(folder)) this.ignoredFolders.set(folder, await this.isExportIgnored(folder));
      const above = this.ignoredFolders.get(folder)!;
      if (above) return above;
    }
    const attributes = await this.attributesOf(path);
    return attributes instanceof ObjectError ? attributes : attributes.get('export-ignore') === true;
  }
}
