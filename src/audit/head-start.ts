import { type Bytes, toHex } from '../base/bytes.ts';
import { type CommitSignature, cutSignature } from '../git/commit.ts';
import { OID_BYTES } from '../git/repository.ts';
import type { BatchChecker } from '../signatures/batch.ts';
import { formatOf, loadFormat } from '../signatures/formats.ts';
import { CheckQueue } from './check-queue.ts';
import { EarlyChecks } from './early-checks.ts';

/** For each spare core, and shared with this thread. Answers are heard only when the scan pauses, and not at all while the pack is hashed. */
const BYTES_QUEUED = 3.5 * 2 ** 20;
/** A pack's commits come first. This much of them keeps the workers busy while the rest is scanned and stored. */
const BACKLOG_BYTES = 24 * 2 ** 20;
/** What a place in the backlog costs besides the commit's bytes. */
const OVERHEAD_BYTES = 256;
/** Commits in a row without an SSH signature, after which the rest of the pack is not worth a look. */
const PATIENCE = 500;
/** The first commits of a pack, its newest, show which formats the audit will need. */
const SAMPLES = 8;

interface HashedCommit {
  id: Bytes;
  body: Bytes;
}

function signatureOf({ id, body }: HashedCommit): CommitSignature {
  return cutSignature(body, id.length === OID_BYTES.sha1 ? 'sha1' : 'sha256');
}

/** A failure shows when the format is needed. */
function loadFormatOf({ signed }: CommitSignature): void {
  const format = signed && formatOf(signed.signature);
  if (format) loadFormat(format).catch(() => undefined);
}

/**
 * Checks SSH signatures while a pack is still being unpacked, on the cores that would otherwise wait. An SSH signature
 * carries its key, so the answer holds for any audit of that commit. Whether the commit is malformed is the audit's to say.
 */
export class HeadStart {
  private readonly checks = new EarlyChecks();
  private readonly queue: CheckQueue;
  private backlog: HashedCommit[] = [];
  private backlogBytes = 0;
  private seen = 0;
  private misses = 0;
  private hasStopped = false;

  /** It checks none of the first `toSkip` commits. */
  constructor(
    private readonly verifier: BatchChecker,
    private readonly toSkip = 0,
  ) {
    this.queue = new CheckQueue(verifier, () => this.feedWorkers());
  }

  /** `id` must be the hash of `body`, and neither may change. */
  readonly onCommit = (id: Bytes, body: Bytes): void => {
    if (this.hasStopped) return;
    if (++this.seen <= SAMPLES) loadFormatOf(signatureOf({ id, body }));
    const hasRoom = this.verifier.width > 1 && this.backlogBytes < BACKLOG_BYTES;
    if (this.seen <= this.toSkip || !hasRoom || this.misses > PATIENCE) return;
    this.backlog.push({ id, body });
    this.backlogBytes += body.length + OVERHEAD_BYTES;
    this.feedWorkers();
  };

  /** Leaves the backlog to the audit, if one follows. */
  stop(): void {
    this.hasStopped = true;
    this.backlog = [];
  }

  /** Waits for what was sent, which an audit would otherwise check a second time. */
  async finish(signal?: AbortSignal): Promise<EarlyChecks> {
    this.stop();
    // Whatever fails here is checked again by the audit, which reports it.
    await this.queue.waitForSent(signal).catch(() => signal?.throwIfAborted());
    return this.checks;
  }

  private feedWorkers(): void {
    while (this.backlog.length > 0 && this.queue.bytesAhead < (this.verifier.width - 1) * BYTES_QUEUED) {
      const commit = this.backlog.pop()!;
      this.backlogBytes -= commit.body.length + OVERHEAD_BYTES;
      this.add(commit);
    }
  }

  private add(commit: HashedCommit): void {
    const { signed, hasUnsignedText } = signatureOf(commit);
    // The audit does not cut these signatures out again, and so would not learn of unsigned text.
    const isWanted = signed !== null && !hasUnsignedText && formatOf(signed.signature) === 'ssh';
    this.misses = isWanted ? 0 : this.misses + 1;
    if (isWanted) this.checks.ask(this.queue, toHex(commit.id), signed);
  }
}
