import { type Bytes, decodeBinary } from '../../base/bytes.ts';
import { KEY_SEARCH } from '../../base/key-search-limits.ts';
import { LIMITS } from '../../base/limits.ts';
import { Pace } from '../../base/pace.ts';
import { count, grouped } from '../../base/wording.ts';
import { parseCommit } from '../../git/commit.ts';
import { TAGS } from '../../git/ref-kind.ts';
import {
  type GitObject,
  NotKeptError,
  ObjectError,
  type Oid,
  orObjectError,
  type Repository,
} from '../../git/repository.ts';
import { parseTag } from '../../git/tag.ts';
import { parseTree, type TreeEntry } from '../../git/tree.ts';
import { describePlace, type KeyPlace } from './key-place.ts';

const KEY_FOLDER = /^keys$|-keys$/;
const KEY_TAG = /gpg|pgp|key/i;
const USUAL_ENDING = /(^|\/)KEYS[^/]*$|\.(asc|gpg|pgp|key|pub|rev)$/;
/** A folder named `keys` often holds a program's source instead. */
const OTHER_ENDING =
  /\.([cm]?[jt]sx?|svelte|vue|[ch](pp)?|cc|cs|go|rs|py|rb|php|java|kt|swift|sh|json|ya?ml|toml|xml|html|css|md|rst|png|jpe?g|svg|pem|crt|der|p12|sig)$|^\.git/i;
/** With its data: a KEYS file often quotes the first line alone, as a warning. A fingerprint in hex is no data. */
const PRIVATE_KEY =
  /-----BEGIN [A-Z0-9 ]{0,40}(PRIVATE|SECRET) KEY(?:(?!-----BEGIN )[^]){0,2000}?(?:\s|\\n)(?![0-9A-F]{60})[A-Za-z0-9+/]{60}/;
const PUBLIC_KEY_PACKETS = [0x98, 0x99, 0x9a, 0xc6];
const SIGNATURE_PACKETS = [0x88, 0x89, 0xc2];
const MIB = 2 ** 20;

export interface RepositoryKeyFile extends KeyPlace {
  bytes: Bytes;
  /** The objects from the ref down to the file. */
  trail: Oid[];
}

/** Why key files that others could read went unread here: our own copy lacks them, or other files took their place. */
export type Unread = 'not-kept' | 'too-many';

interface Lead extends KeyPlace {
  oid: Oid;
  above: Lead | null;
  inKeyFolder: boolean;
}

export function mayHoldKeys(bytes: Bytes): boolean {
  if (bytes.length > KEY_SEARCH.fileBytes) return false;
  const text = decodeBinary(bytes);
  if (PRIVATE_KEY.test(text)) return false;
  return text.includes('-----BEGIN PGP ') || [...PUBLIC_KEY_PACKETS, ...SIGNATURE_PACKETS].includes(bytes[0]!);
}

function trailOf(lead: Lead | null): Oid[] {
  const trail = [];
  for (; lead; lead = lead.above) trail.unshift(lead.oid);
  return trail;
}

class KeyFileSearch {
  readonly skipped = new Set<string>();
  unread: Unread | null = null;
  private readonly keyFolders: Lead[] = [];
  private readonly folders: Lead[] = [];
  private files: Lead[] = [];
  private readonly seen = new Set<string>();
  /** What was read to learn its type, and must not be paid for twice. */
  private readonly atHand = new Map<Oid, GitObject>();
  private readonly pace: Pace;

  constructor(
    private readonly repository: Repository,
    signal: AbortSignal | undefined,
  ) {
    this.pace = new Pace(signal);
  }

  async addTip(ref: string, oid: Oid): Promise<void> {
    const reached = await this.peel(ref, oid, true);
    if (reached?.object.type !== 'commit') return;
    const { tree } = parseCommit(reached.object.body, this.repository.hash);
    if (tree === null || this.seen.has(`${tree} false`)) return;
    await this.repository.preloadTree?.(tree);
    this.add(this.folders, { ref, path: '', oid: tree, above: reached.lead, inKeyFolder: false });
  }

  async addKeyTags({ isCommit, isThorough }: KeyFileQuery): Promise<void> {
    const named = [...this.repository.refs.keys()].filter(
      (ref) => ref.startsWith(TAGS) && KEY_TAG.test(ref) && !isCommit(ref),
    );
    // Releases such as "keyring-1.2" come last.
    const rank = (ref: string): number => Number(/\d\.\d/.test(ref));
    const tags = named.sort().sort((a, b) => rank(a) - rank(b));
    let room: number = KEY_SEARCH.tags;
    for (const [looked, ref] of tags.entries()) {
      if (room === 0 || looked === (isThorough ? KEY_SEARCH.tagsLookedAt : KEY_SEARCH.tags)) {
        this.skipped.add(`Only ${grouped(looked)} tags were searched for keys.`);
        this.unread = 'too-many';
        break;
      }
      const reached = await this.peel(ref, this.repository.refs.get(ref)!, false);
      if (!reached || reached.object.type === 'commit') continue;
      const { lead, object } = reached;
      room--;
      if (this.isTooLarge(lead, object)) continue;
      this.atHand.set(lead.oid, object);
      if (object.type === 'blob') this.add(this.files, lead);
      else this.add(this.keyFolders, { ...lead, path: '', inKeyFolder: true });
    }
    if (!(await this.listFolders())) this.unread = 'too-many';
  }

  /** Level by level, but a key folder as soon as it is seen, so that the limits cut off the least likely places. False if they did. */
  async listFolders(): Promise<boolean> {
    let [listed, room] = [0, KEY_SEARCH.folderBytes];
    for (let folder; (folder = this.keyFolders.shift() ?? this.folders.shift()); listed++) {
      if (listed === KEY_SEARCH.folders || room < 0) {
        this.skipped.add(`Only ${grouped(listed)} folders were searched for keys.`);
        this.keyFolders.length = this.folders.length = 0;
        return false;
      }
      const object = await this.read(folder.oid);
      if (object?.type !== 'tree') continue;
      room -= object.body.length;
      if (room >= 0) for (const entry of await this.entriesOf(folder.oid, object.body)) this.addEntry(folder, entry);
    }
    return room >= 0;
  }

  /** Where there are more files than requests to spare, drops those that are not likely. */
  narrow(isLikely: (path: string | null) => boolean): void {
    if (this.files.length <= (this.repository.spareRequests?.() ?? Infinity)) return;
    const unlikely = this.files.filter(({ path }) => !isLikely(path)).length;
    this.files = this.files.filter(({ path }) => isLikely(path));
    const unread = `${count(unlikely, 'key file')} not named for a signer went unread, to save requests.`;
    if (unlikely > 0) this.skipped.add(`${unread} All are read once you give a fingerprint or a token.`);
  }

  async readFiles(): Promise<RepositoryKeyFile[]> {
    const rank = ({ path }: Lead): number => Number(path !== null && !USUAL_ENDING.test(path));
    const found: RepositoryKeyFile[] = [];
    let inflated = 0;
    for (const [position, lead] of this.files.sort((a, b) => rank(a) - rank(b)).entries()) {
      if (position === KEY_SEARCH.files || inflated > KEY_SEARCH.inflatedBytes) {
        this.skipped.add(`Only ${grouped(position)} of ${grouped(this.files.length)} key files were read.`);
        this.unread = 'too-many';
        break;
      }
      const object = await this.read(lead.oid);
      inflated += object?.body.length ?? 0;
      if (object?.type !== 'blob' || this.isTooLarge(lead, object) || !mayHoldKeys(object.body)) continue;
      found.push({ ref: lead.ref, path: lead.path, bytes: object.body, trail: trailOf(lead) });
    }
    return this.withinLimit(found);
  }

  /** The largest files give way, so that a few huge ones cannot crowd out the rest. */
  private withinLimit(files: RepositoryKeyFile[]): RepositoryKeyFile[] {
    let room = KEY_SEARCH.allBytes;
    const bySize = files.toSorted((a, b) => a.bytes.length - b.bytes.length);
    const kept = new Set(bySize.filter(({ bytes }) => (room -= bytes.length) >= 0));
    if (room >= 0) return files;
    this.skipped.add(`Only ${KEY_SEARCH.allBytes / MIB} MB of key files were used.`);
    this.unread = 'too-many';
    return files.filter((file) => kept.has(file));
  }

  private isTooLarge(lead: Lead, { body }: GitObject): boolean {
    if (body.length <= KEY_SEARCH.fileBytes) return false;
    this.skipped.add(`No key was taken from ${describePlace(lead)}, which is over ${KEY_SEARCH.fileBytes / MIB} MB.`);
    return true;
  }

  private addEntry(folder: Lead, { name, kind, oid }: TreeEntry): void {
    const inKeyFolder = folder.inKeyFolder || (kind === 'tree' && KEY_FOLDER.test(name));
    const isKeyFile = kind === 'file' && (name.startsWith('KEYS') || (inKeyFolder && !OTHER_ENDING.test(name)));
    if (kind !== 'tree' && !isKeyFile) return;
    const lead = { ref: folder.ref, path: folder.path ? `${folder.path}/${name}` : name, oid, above: folder };
    if (isKeyFile) this.add(this.files, { ...lead, inKeyFolder: true });
    else if (inKeyFolder) this.add(this.keyFolders, { ...lead, inKeyFolder });
    else this.add(this.folders, { ...lead, inKeyFolder });
  }

  private add(queue: Lead[], lead: Lead): void {
    const name = `${lead.oid} ${lead.inKeyFolder}`;
    if (!this.seen.has(name)) queue.push(lead);
    this.seen.add(name);
  }

  private async entriesOf(oid: Oid, body: Bytes): Promise<TreeEntry[]> {
    const entries = await orObjectError(Promise.resolve().then(() => parseTree(oid, body, this.repository.hash)));
    return entries instanceof ObjectError ? [] : entries;
  }

  /** The first object under a ref that is no tag. */
  private async peel(ref: string, tip: Oid, wantsCommit: boolean): Promise<{ lead: Lead; object: GitObject } | null> {
    let lead: Lead = { ref, path: null, oid: tip, above: null, inKeyFolder: true };
    for (let depth = 0; depth < LIMITS.tagDepth; depth++) {
      const object = await this.read(lead.oid);
      if (object?.type !== 'tag') return object && { lead, object };
      const { target, type } = parseTag(object.body, this.repository.hash);
      if (target === null || (type === 'commit' && !wantsCommit)) break;
      lead = { ...lead, oid: target, above: lead };
    }
    return null;
  }

  private async read(oid: Oid): Promise<GitObject | null> {
    if (this.pace.due) await this.pace.rest();
    const object = this.atHand.get(oid) ?? (await orObjectError(this.repository.objects.read(oid)));
    if (object instanceof NotKeptError) this.unread ??= 'not-kept';
    return object instanceof ObjectError ? null : object;
  }
}

export interface KeyFileQuery {
  /** The refs whose trees are searched, with their ids. HEAD comes first. */
  tips: ReadonlyMap<string, Oid>;
  /** Whether a tag is known to lead to a commit, which spares reading it. */
  isCommit(ref: string): boolean;
  /** Whether to read many tags to learn that they lead to commits, though each may cost a request. */
  isThorough: boolean;
  /** If given, only these files are read from a source that cannot spare a request for each. */
  isLikely?(path: string | null): boolean;
  signal?: AbortSignal;
}

/**
 * The files in which projects publish their OpenPGP keys. What is absent or unreadable is passed over, and `skipped` has
 * a sentence for each limit that was reached.
 */
export async function readKeyFiles(
  repository: Repository,
  query: KeyFileQuery,
): Promise<{ files: RepositoryKeyFile[]; skipped: string[]; unread: Unread | null }> {
  const { tips, isLikely, signal } = query;
  const search = new KeyFileSearch(repository, signal);
  await search.addKeyTags(query);
  // The first has a limit of folders to itself, so that a thief's release cannot keep the search from its revocation.
  for (const group of [[...tips].slice(0, 1), [...tips].slice(1)]) {
    for (const [ref, oid] of group) await search.addTip(ref, oid);
    await search.listFolders();
  }
  if (isLikely) search.narrow(isLikely);
  return { files: await search.readFiles(), skipped: [...search.skipped], unread: search.unread };
}
