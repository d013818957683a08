export class AllowanceSpent extends Error {}

/** Bounds the work that hostile input can cause. It counts steps, not time, so that every machine gives one answer. */
export class Allowance {
  constructor(
    private left: number,
    private readonly whole: Allowance | null = null,
  ) {}

  /** Throws `AllowanceSpent` once this, or the one that it is part of, is used up. */
  spend(steps: number): void {
    this.whole?.spend(steps);
    if ((this.left -= steps) < 0) throw new AllowanceSpent();
  }

  earn(steps: number): void {
    this.left = Math.max(this.left, 0) + steps;
  }
}
