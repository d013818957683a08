import { type Failure, toFailure } from '../../base/errors.ts';
import type { Row, Rows } from '../../views/rows.ts';

export type FetchRows = (start: number, end: number) => Promise<Rows>;

/** Holds only the rows around what is on screen, and has one request for more under way at most. */
export class RowSource {
  /** Null until the first answer. */
  held = $state.raw<(Rows & { start: number }) | null>(null);
  failure = $state.raw<Failure | null>(null);
  private wanted: { fetch: FetchRows; start: number; end: number } | null = null;
  private fetching = false;

  rowAt(index: number): Row | undefined {
    return this.held?.rows[index - this.held.start];
  }

  async load(fetch: FetchRows, start: number, end: number): Promise<void> {
    this.wanted = { fetch, start, end };
    if (this.fetching) return;
    this.fetching = true;
    for (let next: typeof this.wanted | null = this.wanted; next; next = this.wanted) {
      this.wanted = null;
      try {
        this.held = { ...(await next.fetch(next.start, next.end)), start: next.start };
        this.failure = null;
      } catch (error) {
        this.held = null;
        this.failure = toFailure(error);
      }
    }
    this.fetching = false;
  }
}
