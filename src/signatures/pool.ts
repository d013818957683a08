import type { Batch, Verifier } from './batch.ts';
import type { Check } from './check.ts';
import type { KeyItem } from './key-item.ts';

export type PoolMember = Omit<Verifier, 'width'>;

interface Slot {
  member: PoolMember;
  ready: Promise<void>;
  load: number;
}

/** Spreads batches over workers, and starts one only when those that run are all busy. */
export class VerifierPool implements Verifier {
  private readonly slots: Slot[] = [];
  private keys: readonly KeyItem[] = [];

  constructor(
    readonly width: number,
    private readonly start: (position: number) => PoolMember,
  ) {}

  useKeys(keys: readonly KeyItem[]): Promise<void> {
    this.keys = keys;
    for (const slot of this.slots) slot.ready = slot.member.useKeys(keys);
    return Promise.all(this.slots.map((slot) => slot.ready)).then(() => undefined);
  }

  async check(batch: Batch): Promise<Check[]> {
    const slot = this.leastBusy();
    slot.load++;
    try {
      await slot.ready;
      return await slot.member.check(batch);
    } finally {
      slot.load--;
    }
  }

  private leastBusy(): Slot {
    const [idlest] = this.slots.toSorted((a, b) => a.load - b.load);
    if (idlest && (idlest.load === 0 || this.slots.length >= this.width)) return idlest;
    const member = this.start(this.slots.length);
    const slot = { member, ready: member.useKeys(this.keys), load: 0 };
    this.slots.push(slot);
    return slot;
  }
}
