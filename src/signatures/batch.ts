import { type Bytes, findLine } from '../base/bytes.ts';
import { LIMITS } from '../base/limits.ts';
import type { Check, SignatureFormatName } from './check.ts';
import type { Checker } from './format.ts';
import { FORMAT_NAMES, formatOf, loadFormat } from './formats.ts';
import type { KeyItem } from './key-item.ts';

export interface SignatureJob {
  signature: Bytes;
  payload: Bytes;
}

/** Many jobs in one buffer that can be transferred. `ends` holds where each signature and each payload ends. */
export interface Batch {
  bytes: Bytes;
  ends: Uint32Array<ArrayBuffer>;
}

/** Checks batches: in this thread, in one worker, or in a pool of them. */
export interface Verifier {
  /** How many batches it can usefully work on at once. */
  readonly width: number;
  /** Replaces the keys that later batches are checked with. */
  useKeys(keys: readonly KeyItem[]): Promise<void>;
  /** May take the batch's buffers. Answers in the order of the jobs. */
  check(batch: Batch): Promise<Check[]>;
}

export type BatchChecker = Pick<Verifier, 'width' | 'check'>;

export function packBatch(jobs: readonly SignatureJob[]): Batch {
  const bytes = new Uint8Array(jobs.reduce((size, job) => size + job.signature.length + job.payload.length, 0));
  const ends = new Uint32Array(jobs.length * 2);
  let end = 0;
  jobs.forEach(({ signature, payload }, job) => {
    bytes.set(signature, end);
    ends[job * 2] = end += signature.length;
    bytes.set(payload, end);
    ends[job * 2 + 1] = end += payload.length;
  });
  return { bytes, ends };
}

/** Where each further block of armor starts: a second signature, or something else, such as a timestamp. */
function laterBlocks(signature: Bytes): number[] {
  const starts: number[] = [];
  for (let at = 0; (at = findLine(signature, '-----BEGIN ', at + 1)) >= 0;) starts.push(at);
  return starts;
}

function malformed(format: SignatureFormatName | null, detail: string): Check {
  return { status: 'invalid', reason: 'malformed', format, key: null, detail };
}

function jobsIn({ bytes, ends }: Batch): (SignatureJob & { format: SignatureFormatName | null })[] {
  const jobs = [];
  for (let at = 0, start = 0; at < ends.length; start = ends[at + 1]!, at += 2) {
    const signature = bytes.subarray(start, ends[at]);
    jobs.push({ signature, payload: bytes.subarray(ends[at], ends[at + 1]), format: formatOf(signature) });
  }
  return jobs;
}

function checkWith(checker: Checker, format: SignatureFormatName, job: SignatureJob): Check | Promise<Check> {
  const { signature, payload } = job;
  if (signature.length > LIMITS.signatureBytes) {
    const detail = `The signature is over the limit of ${LIMITS.signatureBytes} bytes.`;
    return { status: 'unverifiable', reason: 'unsupported', format, key: null, detail };
  }
  const later = laterBlocks(signature);
  if (later.some((start) => formatOf(signature.subarray(start)))) return malformed(format, 'It holds two signatures.');
  return checker.check(later.length > 0 ? signature.subarray(0, later[0]) : signature, payload);
}

/** Checks signatures of every format in the calling thread. Each worker of a pool holds one. */
export class LocalVerifier implements Verifier {
  readonly width = 1;
  private keys: readonly KeyItem[] = [];
  private checkers = new Map<SignatureFormatName, Promise<Checker>>();

  useKeys(keys: readonly KeyItem[]): Promise<void> {
    this.keys = keys;
    this.checkers = new Map();
    return Promise.resolve();
  }

  async check(batch: Batch): Promise<Check[]> {
    const jobs = jobsIn(batch);
    const formats = FORMAT_NAMES.filter((name) => jobs.some(({ format }) => format === name));
    const checkers = await Promise.all(formats.map((format) => this.checkerFor(format)));
    return Promise.all(
      jobs.map((job) =>
        job.format === null
          ? malformed(null, 'The signature is in no format that git knows.')
          : checkWith(checkers[formats.indexOf(job.format)]!, job.format, job),
      ),
    );
  }

  private checkerFor(format: SignatureFormatName): Promise<Checker> {
    let checker = this.checkers.get(format);
    if (!checker) {
      const keys = this.keys.filter((key) => key.format === format);
      this.checkers.set(format, (checker = loadFormat(format).then((loaded) => loaded.createChecker(keys))));
    }
    return checker;
  }
}
