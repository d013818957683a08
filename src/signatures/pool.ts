import type { Batch, Verifier } from './batch.ts';
import type { Check } from './check.ts';
import type { KeyItem } from './key-item.ts';

export interface PoolMember extends Omit<Verifier, 'width'> {
  /** If it has this, it is ended once the pool has been idle for a while, since a worker keeps its memory. */
  end?(): void;
}

const IDLE_MILLISECONDS = 1000;

interface Slot {
  member: PoolMember;
  ready: Promise<void>;
  load: number;
}

/** Spreads batches over workers, and starts one only when those that run are all busy. */
export class VerifierPool implements Verifier {
  private readonly slots: Slot[] = [];
  private idle: ReturnType<typeof setTimeout> | undefined;
  private keys: readonly KeyItem[] = [];

  constructor(
    readonly width: number,
    private readonly start: () => PoolMember,
  ) {}

  get hasStarted(): boolean {
    return this.slots.length > 0;
  }

  /** How much the worker that would get the next batch has to do first. */
  get leastLoad(): number {
    return this.slots.length < this.width ? 0 : Math.min(...this.slots.map(({ load }) => load));
  }

  useKeys(keys: readonly KeyItem[]): Promise<void> {
    this.keys = keys;
    const told = this.slots.map((slot) => this.occupy(slot, () => (slot.ready = slot.member.useKeys(keys))));
    return Promise.all(told).then(() => undefined);
  }

  async check(batch: Batch): Promise<Check[]> {
    const slot = this.leastBusy();
    return this.occupy(slot, () => slot.ready.then(() => slot.member.check(batch)));
  }

  private async occupy<Result>(slot: Slot, work: () => Promise<Result>): Promise<Result> {
    clearTimeout(this.idle);
    slot.load++;
    try {
      return await work();
    } finally {
      slot.load--;
      if (this.slots.every(({ load, member }) => load === 0 && member.end)) {
        this.idle = setTimeout(() => this.slots.splice(0).forEach(({ member }) => member.end!()), IDLE_MILLISECONDS);
      }
    }
  }

  private leastBusy(): Slot {
    const [idlest] = this.slots.toSorted((a, b) => a.load - b.load);
    if (idlest && (idlest.load === 0 || this.slots.length >= this.width)) return idlest;
    const member = this.start();
    const slot = { member, ready: member.useKeys(this.keys), load: 0 };
    this.slots.push(slot);
    return slot;
  }
}
