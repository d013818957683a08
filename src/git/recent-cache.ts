/** Keeps what was used lately, within a budget. Two generations do that more cheaply than an exact order would. */
export class RecentCache<Value> {
  private young = new Map<number, Value>();
  private old = new Map<number, Value>();
  private youngCost = 0;

  constructor(
    private budget: number,
    private readonly costOf: (value: Value) => number,
  ) {}

  grow(cost: number, most: number): void {
    this.budget = Math.min(this.budget + cost, most);
  }

  get(key: number): Value | undefined {
    const recent = this.young.get(key);
    if (recent !== undefined) return recent;
    const older = this.old.get(key);
    if (older !== undefined) this.set(key, older);
    return older;
  }

  set(key: number, value: Value): void {
    const cost = this.costOf(value);
    if (cost > this.budget) return;
    if (this.youngCost + cost > this.budget / 2) {
      this.old = this.young;
      this.young = new Map();
      this.youngCost = 0;
    }
    this.young.set(key, value);
    this.youngCost += cost;
  }
}
