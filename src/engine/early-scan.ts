import type { Progress, UnpackControl } from '../base/progress.ts';
import type { GrowingSource } from '../git/growing-source.ts';
import { openBundle } from '../sources/bundle.ts';

export type OpeningBundle = ReturnType<typeof openBundle>;

/** Opens a download as a bundle while it is still coming in. Any other kind of file fails at its first bytes. */
export class EarlyScan {
  private begun: { source: GrowingSource; opening: OpeningBundle } | null = null;

  private commitsTold = 0;

  constructor(private readonly control: UnpackControl) {}

  readonly begin = (source: GrowingSource): void => {
    // Until then the download's own progress is shown.
    const onProgress = (progress: Progress): void => void (source.isComplete && this.control.onProgress?.(progress));
    const signal = AbortSignal.any([source.abandoned, this.control.signal ?? []].flat());
    this.begun = { source, opening: openBundle(source, { ...this.scanControl(), onProgress, signal }) };
    this.begun.opening.catch(() => undefined);
  };

  /** A scan starts over where a compressed answer outgrows its stated size, and then meets the same commits first. */
  scanControl(): UnpackControl {
    let met = 0;
    const onCommit: UnpackControl['onCommit'] = (id, body) => {
      if (++met <= this.commitsTold) return;
      this.commitsTold = met;
      this.control.onCommit?.(id, body);
    };
    return { ...this.control, onCommit };
  }

  /** To be asked once the download has ended. There is none if the scan was not of exactly its bytes. */
  get opening(): OpeningBundle | undefined {
    return this.begun?.source.isComplete ? this.begun.opening : undefined;
  }
}
