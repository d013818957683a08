import { Pace } from '../base/pace.ts';
import type { Phase, UnpackControl } from '../base/progress.ts';

const BYTES_PER_STEP = 16 * 1024;

/** A `Pace` for steps of very unequal size, which also reports progress. */
export class Pacer {
  private readonly pace: Pace;

  constructor(
    private readonly phase: Phase,
    readonly control: UnpackControl = {},
  ) {
    control.signal?.throwIfAborted();
    this.pace = new Pace(control.signal);
  }

  /** Counts a piece of work on this many bytes, and says whether it is time to `pause`. */
  isDue(bytes: number): boolean {
    for (let counted = 0; counted <= bytes; counted += BYTES_PER_STEP) if (this.pace.due) return true;
    return false;
  }

  pause(done: number, total: number): Promise<void> {
    this.control.onProgress?.({ phase: this.phase, done, total });
    return this.pace.rest();
  }
}
