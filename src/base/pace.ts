const SLICE_MS = 40;
const STEPS_BETWEEN_LOOKS = 64;

/** By a message, since browsers stretch timers to 4 ms, and to a second in a background tab. */
export async function nextTask(): Promise<void> {
  const { port1, port2 } = new MessageChannel();
  await new Promise((resume) => {
    port1.onmessage = resume;
    port2.postMessage(null);
  });
  port1.close();
}

/** Lets a long loop give the thread back now and then, so that messages arrive and Cancel works. */
export class Pace {
  private steps = 0;
  private since = performance.now();

  constructor(private readonly signal?: AbortSignal) {}

  /** Cheap enough to ask at every step. */
  get due(): boolean {
    return ++this.steps % STEPS_BETWEEN_LOOKS === 0 && performance.now() - this.since > SLICE_MS;
  }

  async rest(): Promise<void> {
    await nextTask();
    this.signal?.throwIfAborted();
    this.since = performance.now();
  }
}
