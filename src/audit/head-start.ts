import { type Bytes, toHex } from '../base/bytes.ts';
import { parseCommit } from '../git/commit.ts';
import { type Oid, OID_BYTES } from '../git/repository.ts';
import { packBatch, type SignatureJob, type Verifier } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import { formatOf } from '../signatures/formats.ts';
import { BATCH_BYTES, BATCH_JOBS } from './check-queue.ts';

/** For each spare core. Answers are heard only when the scan pauses, and the queue must last while the pack is stored. */
const BATCHES_QUEUED = 32;
/** Commits in a row without an SSH signature, after which the rest of the pack is not worth a look. */
const PATIENCE = 500;

/**
 * Checks SSH signatures while a pack is still being unpacked, on the cores that would otherwise wait. It takes only
 * what they can keep up with. An SSH signature carries its key, so the answer holds for any audit of that commit.
 */
export class HeadStart {
  private readonly checks = new Map<Oid, Check>();
  private jobs: (SignatureJob & { oid: Oid })[] = [];
  private bytes = 0;
  private readonly running = new Set<Promise<unknown>>();
  private misses = 0;

  /** It passes over the first `toSkip` commits. */
  constructor(
    private readonly verifier: Verifier,
    private toSkip = 0,
  ) {}

  /** `id` must be the hash of `body`. */
  readonly onCommit = (id: Bytes, body: Bytes): void => {
    const isBusy = this.running.size >= (this.verifier.width - 1) * BATCHES_QUEUED;
    if (this.toSkip-- > 0 || isBusy || this.misses > PATIENCE) return;
    const { signed, malformed } = parseCommit(body, id.length === OID_BYTES.sha1 ? 'sha1' : 'sha256');
    const format = signed && malformed === null ? formatOf(signed.signature) : null;
    const isWanted = signed !== null && format === 'ssh';
    this.misses = isWanted ? 0 : this.misses + 1;
    if (!isWanted) return;
    this.jobs.push({ signature: signed.signature, payload: signed.payload, oid: toHex(id) });
    this.bytes += body.length;
    if (this.jobs.length >= BATCH_JOBS || this.bytes >= BATCH_BYTES) this.send();
  };

  /** Waits for what was sent, which an audit would otherwise check a second time. */
  async finish(signal?: AbortSignal): Promise<Map<Oid, Check>> {
    for (const run of this.running) {
      signal?.throwIfAborted();
      await run;
    }
    return this.checks;
  }

  private send(): void {
    const oids = this.jobs.map(({ oid }) => oid);
    const run = this.verifier
      .check(packBatch(this.jobs))
      .then((checks) => checks.forEach((check, at) => this.checks.set(oids[at]!, check)))
      // Whatever fails here is checked again by the audit, which reports it.
      .catch(() => undefined)
      .finally(() => this.running.delete(run));
    this.running.add(run);
    this.jobs = [];
    this.bytes = 0;
  }
}
