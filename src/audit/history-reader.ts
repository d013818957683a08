import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import { type Commit, readCommit } from '../git/commit.ts';
import type { SignedBytes } from '../git/headers.ts';
import { type CommitIndex, History, NO_COMMIT } from '../git/history.ts';
import { ObjectError, type Oid, orObjectError, type Repository } from '../git/repository.ts';
import { parseTag } from '../git/tag.ts';
import { walk } from '../git/walk.ts';
import type { Verifier } from '../signatures/batch.ts';
import type { Check, Signer } from '../signatures/check.ts';
import { formatOf } from '../signatures/formats.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import type { WatchedColumn } from '../trust/chain/watched-files.ts';
import { CheckQueue } from './check-queue.ts';
import type { EarlyChecks } from './early-checks.ts';
import { type Facts, FACTS_VERSION } from './facts.ts';

interface Tips {
  tips: ReadonlyMap<string, Oid>;
  /** Those of which no ancestor is needed. */
  alone: ReadonlySet<string>;
  /** The only ancestors that are needed, if not all. */
  within: ReadonlySet<Oid> | null;
}

type Column = (Check | null)[];
/** Stands in a column until the answer comes, and only a `PartialAudit` shows it. */
const PENDING = undefined as unknown as null;

const AWAITING_BYTES = 32 * 2 ** 20;

const AWAITING_KEYS: Check = {
  status: 'unverifiable',
  reason: 'unsupported',
  format: 'openpgp',
  key: null,
  detail: "It was not checked, since the repository's own keys were not read.",
};

/** The half of an audit that needs no authority: reading the history, and checking its signatures meanwhile. */
export class HistoryReader {
  readonly history = new History();
  readonly signatures = { commits: [] as Column, tags: [] as Column, mergetags: new Map<CommitIndex, Column>() };
  private readonly earlier: Facts | null;
  private readonly earlierIndexes: CommitIndex[] = [];
  private readonly keys = new Map<string, KeyItem>();
  private formatsWithNewKeys = new Set<string | null>();
  private readonly queue: CheckQueue;
  /** The signatures that await keys, which spares reading their commits again. */
  private readonly awaiting = new Map<CommitIndex, SignedBytes>();
  private readonly awaitingBuffers = new WeakSet<ArrayBuffer>();
  private awaitingBytes = 0;
  private isWalking = true;
  private awaitsKeys = false;

  constructor(
    private readonly repository: Repository,
    private readonly verifier: Verifier,
    earlier: Facts | null,
    private readonly control: Control & { headStart?: EarlyChecks },
  ) {
    this.earlier = earlier?.version === FACTS_VERSION ? earlier : null;
    this.queue = new CheckQueue(verifier, () => {
      const { answered, asked } = this.queue;
      if (!this.isWalking) control.onProgress?.({ phase: 'verifying', done: answered, total: asked });
    });
  }

  get signers(): Signer[] {
    return [...this.queue.signers.values()];
  }

  get isChecking(): boolean {
    return this.queue.isChecking;
  }

  /**
   * With `awaitsKeys`, OpenPGP signatures are left to `learn`, which spares checking them twice. `meanwhile` runs once
   * the history is whole, while its last signatures are being checked.
   */
  async read<Result>(
    { tips, alone, within }: Tips,
    keys: readonly KeyItem[],
    awaitsKeys: boolean,
    meanwhile: () => Promise<Result>,
  ): Promise<Result> {
    this.awaitsKeys = awaitsKeys;
    await this.addKeys(keys);
    const { headStart } = this.control;
    const listener = {
      hasSignature: (oid: Oid) => headStart?.get(oid) !== undefined,
      onRead: (commit: CommitIndex, parsed: Commit) => {
        if (this.earlier) this.earlierIndexes.push(NO_COMMIT);
        const early = parsed.signed === null && headStart?.get(this.history.oids[commit]!);
        if (!early || parsed.malformed !== null) return this.check(parsed, this.signatures.commits, commit);
        this.signatures.commits.push(this.queue.adopt(early));
      },
      onReused: (_: CommitIndex, earlier: CommitIndex) => {
        this.earlierIndexes.push(earlier);
        const check = this.earlier?.checks[earlier];
        this.signatures.commits.push(this.stillHolds(check) ? this.queue.adopt(check) : PENDING);
      },
    };
    const into = { history: this.history, listener, alone, within, earlier: this.earlier?.commits ?? null };
    await walk(this.repository, tips, into, this.control);
    this.isWalking = false;
    headStart?.clear();
    this.queue.flush();
    const result = await meanwhile();
    await this.queue.drain();
    await this.checkWhere((check) => check === undefined);
    return result;
  }

  /** Checks again what had no key, now that the repository has supplied these. `mayServe` spares what they cannot help. */
  async learn(keys: readonly KeyItem[], mayServe: (check: Check) => boolean = () => true): Promise<void> {
    const formats = new Set<string | null>(keys.filter((key) => !this.keys.has(key.id)).map((key) => key.format));
    if (this.awaitsKeys) formats.add(AWAITING_KEYS.format);
    if (formats.size === 0) return;
    this.awaitsKeys = false;
    await this.addKeys(keys);
    await this.checkWhere((check) =>
      Boolean(check && check.status !== 'good' && formats.has(check.format) && mayServe(check)),
    );
  }

  /** The earlier audit's watched files, moved to this history's positions. */
  earlierWatched(): WatchedColumn | null {
    const watched = this.earlier?.watched;
    return watched ? { paths: watched.paths, files: this.earlierIndexes.map((at) => watched.files[at]) } : null;
  }

  facts(watched: WatchedColumn): Facts {
    return {
      version: FACTS_VERSION,
      commits: this.history.columns(),
      checks: this.signatures.commits,
      tagChecks: new Map(this.history.tags.map((tag, position) => [tag.oid, this.signatures.tags[position] ?? null])),
      keyIds: new Set(this.keys.keys()),
      watched,
    };
  }

  private async addKeys(keys: readonly KeyItem[]): Promise<void> {
    for (const key of keys) this.keys.set(key.id, key);
    const all = [...this.keys.values()];
    this.formatsWithNewKeys = new Set(all.filter((key) => !this.earlier?.keyIds.has(key.id)).map((key) => key.format));
    await this.verifier.useKeys(all);
  }

  /** Whether an earlier result is what checking now, with today's keys, would give. */
  private stillHolds(check: Check | null | undefined): check is Check | null {
    if (!check) return check === null;
    if (check.status === 'good') return check.signer.needsKey === null || this.keys.has(check.signer.needsKey);
    return check.format === 'ssh' || (check.reason === 'no-key' && !this.formatsWithNewKeys.has(check.format));
  }

  private check(object: Pick<Commit, 'signed' | 'malformed'>, into: Column, at: number): Promise<void> | void {
    const { signed, malformed } = object;
    if (malformed !== null) {
      const format = signed && formatOf(signed.signature);
      into[at] = { status: 'invalid', reason: 'malformed', format, key: null, detail: malformed };
    } else if (signed === null) into[at] = null;
    else if (this.awaitsKeys && formatOf(signed.signature) === AWAITING_KEYS.format) {
      into[at] = AWAITING_KEYS;
      if (into === this.signatures.commits) this.keepAwaiting(at, signed);
    } else {
      into[at] = PENDING;
      return this.queue.add(signed, into, at);
    }
  }

  private keepAwaiting(commit: CommitIndex, signed: SignedBytes): void {
    // Each may keep a whole buffer alive, which it shares with others.
    for (const { buffer } of [signed.signature, signed.payload]) {
      if (!this.awaitingBuffers.has(buffer)) this.awaitingBytes += buffer.byteLength;
      this.awaitingBuffers.add(buffer);
    }
    if (this.awaitingBytes <= AWAITING_BYTES) this.awaiting.set(commit, signed);
  }

  private async checkWhere(isDue: (check: Check | null | undefined) => boolean): Promise<void> {
    const { history, signatures, repository, earlier } = this;
    const pace = new Pace(this.control.signal);
    for (let commit = 0; commit < history.size; commit++) {
      if (!isDue(signatures.commits[commit])) continue;
      const before = earlier?.checks[this.earlierIndexes[commit]!];
      if (this.stillHolds(before)) signatures.commits[commit] = this.queue.adopt(before);
      else await this.checkAgain(commit);
      if (pace.due) await pace.rest();
    }
    for (const [position, tag] of history.tags.entries()) {
      if (!isDue(signatures.tags[position])) continue;
      const before = earlier?.tagChecks.get(tag.oid);
      if (this.stillHolds(before)) signatures.tags[position] = this.queue.adopt(before);
      else await this.check(tag, signatures.tags, position);
    }
    for (const [commit, bodies] of history.mergetags) {
      const checks = signatures.mergetags.get(commit) ?? [];
      signatures.mergetags.set(commit, checks);
      for (const [position, body] of bodies.entries()) {
        if (isDue(checks[position])) await this.check(parseTag(body, repository.hash), checks, position);
      }
    }
    await this.queue.drain();
  }

  private async checkAgain(commit: CommitIndex): Promise<void> {
    const signed = this.awaiting.get(commit);
    this.awaiting.delete(commit);
    if (signed) return this.check({ signed, malformed: null }, this.signatures.commits, commit);
    const parsed = await orObjectError(readCommit(this.repository, this.history.oids[commit]!));
    if (!(parsed instanceof ObjectError)) return this.check(parsed, this.signatures.commits, commit);
    this.history.gaps.push({ error: parsed, child: NO_COMMIT, ref: null });
    const detail = parsed.message;
    this.signatures.commits[commit] = {
      status: 'unverifiable',
      reason: 'unsupported',
      format: null,
      key: null,
      detail,
    };
  }
}
