import { type Bytes, toHex } from '../base/bytes.ts';
import { parseCommit } from '../git/commit.ts';
import { type Oid, OID_BYTES } from '../git/repository.ts';
import { packBatch, type SignatureJob, type Verifier } from '../signatures/batch.ts';
import type { Check } from '../signatures/check.ts';
import { formatOf } from '../signatures/formats.ts';

const BATCH_JOBS = 500;
/** Commits in a row without an SSH signature, after which the rest of the pack is not worth a look. */
const PATIENCE = 500;

/**
 * Checks SSH signatures while a pack is still being unpacked, on the cores that would otherwise wait. It takes only
 * what they can keep up with. An SSH signature carries its key, so the answer holds for any audit of that commit.
 */
export class HeadStart {
  readonly checks = new Map<Oid, Check>();
  private jobs: (SignatureJob & { oid: Oid })[] = [];
  private running = 0;
  private misses = 0;

  /** It passes over the first `toSkip` commits. */
  constructor(
    private readonly verifier: Verifier,
    private toSkip = 0,
  ) {}

  /** `id` must be the hash of `body`. */
  readonly onCommit = (id: Bytes, body: Bytes): void => {
    if (this.toSkip-- > 0 || this.running >= this.verifier.width - 1 || this.misses > PATIENCE) return;
    const { signed, malformed } = parseCommit(body, id.length === OID_BYTES.sha1 ? 'sha1' : 'sha256');
    const format = signed && malformed === null ? formatOf(signed.signature) : null;
    const isWanted = signed !== null && format === 'ssh';
    this.misses = isWanted ? 0 : this.misses + 1;
    if (isWanted) this.jobs.push({ signature: signed.signature, payload: signed.payload, oid: toHex(id) });
    if (this.jobs.length >= BATCH_JOBS) void this.send();
  };

  private async send(): Promise<void> {
    const jobs = this.jobs.splice(0);
    this.running++;
    // Whatever fails here is checked again by the audit, which reports it.
    const checks = await this.verifier.check(packBatch(jobs)).catch(() => []);
    checks.forEach((check, at) => this.checks.set(jobs[at]!.oid, check));
    this.running--;
  }
}
