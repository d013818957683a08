export type ErrorCode =
  | 'bad-argument'
  | 'bad-file'
  | 'not-a-repository'
  | 'empty-repository'
  | 'damaged-source'
  | 'unsupported-source'
  | 'limit-exceeded'
  | 'unknown-ref'
  | 'network'
  | 'cors'
  | 'allowance-spent'
  | 'not-found'
  | 'credentials-needed'
  | 'credentials-refused'
  | 'storage'
  | 'storage-full'
  | 'storage-newer'
  | 'worker-crashed'
  | 'cancelled'
  | 'internal';

/** An error as plain data, fit to cross a worker boundary and to be shown. */
export interface Failure {
  code: ErrorCode;
  /** The cause, as a sentence. */
  message: string;
  /** What the user can do next, as a sentence. */
  hint: string | null;
}

/** Something the user gave us, or their surroundings, makes the job impossible. */
export class SigtrailError extends Error implements Failure {
  override readonly name = 'SigtrailError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly hint: string | null = null,
  ) {
    super(message);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function toFailure(error: unknown): Failure {
  if (error instanceof SigtrailError) return { code: error.code, message: error.message, hint: error.hint };
  if (error instanceof Error && error.name === 'AbortError') {
    return { code: 'cancelled', message: 'Cancelled.', hint: null };
  }
  return { code: 'internal', message: `sigtrail failed: ${messageOf(error)}`, hint: 'Please report this as a bug.' };
}
