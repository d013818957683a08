import { type Failure, toFailure } from '../../base/errors.ts';
import type { Control, Progress } from '../../base/progress.ts';

/** One piece of work at a time, with its progress and failure as state. Starting another cancels the last. */
export class Task {
  busy = $state(false);
  progress = $state.raw<Progress | null>(null);
  failure = $state.raw<Failure | null>(null);
  private controller: AbortController | null = null;

  /** Whether the work ended well, without being cancelled or replaced. */
  async run(work: (control: Required<Control>) => Promise<unknown>): Promise<boolean> {
    this.reset();
    const { signal } = (this.controller = new AbortController());
    const onProgress = (progress: Progress): void => {
      if (!signal.aborted) this.progress = progress;
    };
    this.busy = true;
    try {
      await work({ signal, onProgress });
      return !signal.aborted;
    } catch (error) {
      if (!signal.aborted) this.failure = toFailure(error);
      return false;
    } finally {
      if (!signal.aborted) this.busy = false;
    }
  }

  /** Shows at once, however long the work takes to notice. */
  cancel(): void {
    this.reset();
    this.failure = { code: 'cancelled', message: 'Cancelled.', hint: null };
  }

  reset(): void {
    this.controller?.abort();
    this.busy = false;
    this.progress = null;
    this.failure = null;
  }
}
