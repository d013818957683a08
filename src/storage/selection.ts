import { decodeUtf8 } from '../base/bytes.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import type { Commit } from '../git/commit.ts';
import { History, NO_COMMIT } from '../git/history.ts';
import { writeIndexedPack } from '../git/pack/writer.ts';
import {
  ObjectError,
  type ObjectStore,
  type Oid,
  orObjectError,
  readTyped,
  type Repository,
} from '../git/repository.ts';
import { findEntry, readTree } from '../git/tree.ts';
import { walk } from '../git/walk.ts';
import { canonicalName } from '../git/ref-kind.ts';
import { planShiplog } from '../shiplog/plan.ts';
import { NO_SHIPLOG_OPTIONS } from '../shiplog/options.ts';
import { POLICY_PATH } from '../shiplog/policy-reader.ts';
import { POLICY_REF, TRUST_REF } from '../shiplog/refs.ts';
import { formatOf } from '../signatures/formats.ts';
import { CHANNEL_PATH, isBranchIn, readKeyringReference, USUAL_KEYRING } from '../trust/chain/guix-files.ts';
import { SIGNERS_PATHS, TAG_SIGNERS_PATH } from '../trust/chain/schemes.ts';
import { WatchedFiles } from '../trust/chain/watched-files.ts';
import { mayHoldKeys, readKeyFiles } from '../trust/keys/key-files.ts';
import { type Snapshot, snapshotOf, type StoredPack } from './snapshot.ts';

const MIB = 1024 * 1024;
/** Key lists, policies and logs lie far below these. A file that does not is read from the folder while that is at hand. */
export const FILE_BYTES = 8 * MIB;
export const ALL_FILES_BYTES = 128 * MIB;
const MOST_UNREADABLE = 10_000;

export const NOT_KEPT =
  'Only what audits needed was stored from this folder or zip. Update the repository and pick it again to read more.';
/** Of a file that the search for keys has looked at, and has no use for. */
export const HOLDS_NO_KEY = `No key was taken from it. ${NOT_KEPT}`;

/** Finds what audits need of a repository: its commits and tags, its key lists and key files, and its shiplog files. */
class Selection {
  readonly oids = new Set<Oid>();
  readonly unreadable = new Map<Oid, ObjectError>();
  private readonly repository: Repository;
  private readonly history = new History();
  private readonly wholeTrees = new Set<Oid>();
  private readonly files = new Set<Oid>();
  private readonly keyrings = new Set([USUAL_KEYRING]);
  private readonly pace: Pace;

  constructor(
    private readonly source: Repository,
    private readonly control: Control,
  ) {
    const read: ObjectStore['read'] = (oid) =>
      source.objects.read(oid).then(
        (object) => (this.oids.add(oid), object),
        (error: unknown) => Promise.reject(this.noted(error)),
      );
    this.repository = { ...source, objects: { read, blobSize: (oid) => source.objects.blobSize(oid) } };
    this.pace = new Pace(control.signal);
  }

  async select(): Promise<void> {
    const { repository, history } = this;
    const tips = new Map(repository.refs);
    if (repository.head.oid !== null) tips.set('HEAD', repository.head.oid);
    let hasOpenPgp = false;
    const look = ({ signed }: Pick<Commit, 'signed'>): void => {
      hasOpenPgp ||= signed !== null && formatOf(signed.signature) === 'openpgp';
    };
    const listener = { onRead: (_: number, commit: Commit) => look(commit), onReused: () => undefined };
    await walk(repository, tips, { history, listener, earlier: null }, this.control);
    history.tags.forEach(look);
    await this.findKeyLists();
    if (hasOpenPgp || history.mergetags.size > 0) await this.findKeyFiles(tips);
    await this.findRecords();
    await this.readWholeTrees();
    await this.takeFiles();
  }

  private noted(error: unknown): unknown {
    if (error instanceof ObjectError && this.unreadable.size < MOST_UNREADABLE) this.unreadable.set(error.oid, error);
    return error;
  }

  private async findKeyLists(): Promise<void> {
    const paths = [...SIGNERS_PATHS, TAG_SIGNERS_PATH, CHANNEL_PATH];
    const watched = new WatchedFiles(this.repository, this.history, paths, null);
    for (let commit = 0; commit < this.history.size; commit++) {
      await watched.load(commit);
      if (!this.pace.due) continue;
      this.control.onProgress?.({ phase: 'reading', done: commit, total: this.history.size });
      await this.pace.rest();
    }
    const versions = [...new Set(watched.remembered().files)];
    for (const files of versions) for (const oid of files ?? []) if (oid) this.files.add(oid);
    for (const channel of new Set(versions.map((files) => files?.at(-1)))) if (channel) await this.noteKeyring(channel);
  }

  /** Guix's keys lie on the branch that its channel file names. */
  private async noteKeyring(channel: Oid): Promise<void> {
    const body = await orObjectError(readTyped(this.source.objects, channel, 'blob'));
    const name = body instanceof ObjectError ? null : readKeyringReference(decodeUtf8(body));
    if (name !== null) this.keyrings.add(name);
  }

  /** HEAD is searched by itself, so that a thousand tags cannot use up its share of the limits. */
  private async findKeyFiles(tips: ReadonlyMap<string, Oid>): Promise<void> {
    const { source, history } = this;
    const read: ObjectStore['read'] = async (oid) => {
      const object = await source.objects.read(oid).catch((error: unknown) => Promise.reject(this.noted(error)));
      if (object.type !== 'blob') this.oids.add(oid);
      else if (!mayHoldKeys(object.body)) {
        this.noted(new ObjectError('missing-object', oid, `Object ${oid} is missing. ${HOLDS_NO_KEY}`));
      }
      return object;
    };
    const searched = { ...source, objects: { ...this.repository.objects, read } };
    const isCommit = (ref: string): boolean => history.tipOf(ref) !== NO_COMMIT;
    const head = [...tips].filter(([name]) => name === 'HEAD');
    for (const some of [new Map(head), new Map([...head, ...tips])]) {
      const { files } = await readKeyFiles(searched, {
        tips: some,
        isCommit,
        isThorough: true,
        signal: this.control.signal,
      });
      for (const { trail } of files) this.oids.add(trail.at(-1)!);
    }
  }

  private async findRecords(): Promise<void> {
    const { repository, history } = this;
    const plan = await planShiplog(repository, NO_SHIPLOG_OPTIONS);
    const everyVersion = [];
    for (const [ref, tip] of history.tips) {
      const tree = history.treeOf(tip);
      if (!tree) continue;
      if ([TRUST_REF, POLICY_REF].includes(canonicalName(ref))) everyVersion.push(tip);
      if (plan.isShiplogRef(ref) || ref.startsWith('refs/notes/') || isBranchIn(this.keyrings, ref))
        this.wholeTrees.add(tree);
      const policy = await orObjectError(findEntry(repository, tree, POLICY_PATH));
      if (policy && !(policy instanceof ObjectError)) this.files.add(policy.oid);
      if (this.pace.due) await this.pace.rest();
    }
    history.reachableFrom(everyVersion).forEach((isReached, commit) => {
      const tree = isReached && history.treeOf(commit);
      if (tree) this.wholeTrees.add(tree);
    });
  }

  private async readWholeTrees(): Promise<void> {
    // The set grows as it is gone through, and takes each tree once.
    for (const tree of this.wholeTrees) {
      const entries = await orObjectError(readTree(this.repository, tree));
      for (const { kind, oid } of entries instanceof ObjectError ? [] : entries) {
        if (kind === 'tree') this.wholeTrees.add(oid);
        else if (kind === 'file') this.files.add(oid);
      }
      if (this.pace.due) await this.pace.rest();
    }
  }

  private async takeFiles(): Promise<void> {
    let room = ALL_FILES_BYTES;
    for (const oid of this.files) {
      const size = await orObjectError(this.source.objects.blobSize(oid));
      if (size instanceof ObjectError) this.noted(size);
      else if (size <= Math.min(FILE_BYTES, room)) {
        room -= size;
        this.oids.add(oid);
      }
      if (this.pace.due) await this.pace.rest();
    }
  }
}

export async function packOf(source: Repository, oids: Iterable<Oid>, control: Control): Promise<StoredPack> {
  const { pack, index, checksum } = await writeIndexedPack(source.objects, oids, source.hash, control);
  return { name: `pack-${checksum}`, pack, index: new Blob([index]) };
}

/** What is kept of a folder or a zip, whose packs may be far too large to copy. */
export async function selectFrom(source: Repository, control: Control): Promise<Snapshot> {
  const selection = new Selection(source, control);
  await selection.select();
  const packs = [await packOf(source, selection.oids, control)];
  const faults = {
    unreadable: [...selection.unreadable.values()],
    falseCopies: [...(source.objects.falseCopies ?? [])],
  };
  return { ...snapshotOf(source, packs, NOT_KEPT), ...faults, isSelection: true };
}
