import type { Control, Phase } from '../base/progress.ts';

const BYTES_PER_TURN = 4 * 2 ** 20;
const OVERHEAD_PER_STEP = 2048;

/** Lets waiting messages in, such as a Cancel. A timer would be slowed down in a background tab. */
function nextTurn(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => {
      port1.close();
      resolve();
    };
    port2.postMessage(null);
  });
}

/** Breaks long synchronous work into turns of the event loop, and reports progress between them. */
export class Pacer {
  private work = 0;

  constructor(
    private readonly phase: Phase,
    private readonly control: Control = {},
  ) {}

  /** Counts one step over this many bytes, and says whether it is time to `pause`. */
  isDue(bytes: number): boolean {
    this.work += bytes + OVERHEAD_PER_STEP;
    return this.work >= BYTES_PER_TURN;
  }

  async pause(done: number, total: number): Promise<void> {
    this.work = 0;
    this.control.onProgress?.({ phase: this.phase, done, total });
    await nextTurn();
    this.control.signal?.throwIfAborted();
  }
}
