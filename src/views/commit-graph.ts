import { type CommitIndex, type History, NO_COMMIT } from '../git/history.ts';

/** More lanes than this are unreadable, and would make each row cost as much as there are branches. */
const MAX_LANES = 8;
const CHECKPOINT_ROWS = 256;

/** One row's piece of the graph, by lane. */
export interface GraphRow {
  lane: number;
  /** Lines that pass by, that arrive from children above, and that leave for parents below. */
  passing: number[];
  arriving: number[];
  leaving: number[];
  /** Whether a line to a parent is left out: the parent is absent or not listed, or no lane was free. */
  cut: boolean;
}

/** Lays commits out in lanes. It keeps the lanes of every so many rows, so that any range is quick to draw. */
export class CommitGraph {
  /** How many lanes are ever in use. */
  readonly width: number = 1;
  private readonly checkpoints: CommitIndex[][] = [];

  /** `rows` has children before their parents; `listed` is the same set as a column. */
  constructor(
    private readonly history: History,
    private readonly rows: Int32Array,
    private readonly listed: Uint8Array,
    private readonly mainTip: CommitIndex,
  ) {
    // Each lane holds the commit that it is waiting for. The first is kept for the main line.
    const lanes = new Array<CommitIndex>(MAX_LANES).fill(NO_COMMIT);
    if (listed[mainTip]) lanes[0] = mainTip;
    for (let row = 0; row < rows.length; row++) {
      if (row % CHECKPOINT_ROWS === 0) this.checkpoints.push([...lanes]);
      const { lane, leaving } = this.step(lanes, rows[row]!);
      this.width = Math.max(this.width, lane + 1, ...leaving.map((left) => left + 1));
    }
  }

  slice(start: number, end: number): GraphRow[] {
    const checkpoint = Math.floor(start / CHECKPOINT_ROWS);
    const lanes = [...(this.checkpoints[checkpoint] ?? [])];
    const commits = this.rows.subarray(checkpoint * CHECKPOINT_ROWS, end);
    return Array.from(commits, (commit) => this.step(lanes, commit)).slice(start % CHECKPOINT_ROWS);
  }

  private step(lanes: CommitIndex[], commit: CommitIndex): GraphRow {
    const awaited = lanes.indexOf(commit);
    const free = lanes.indexOf(NO_COMMIT);
    const lane = awaited >= 0 ? awaited : free >= 0 ? free : MAX_LANES;
    const row: GraphRow = { lane, passing: [], arriving: [], leaving: [], cut: false };
    for (let at = 0; at < MAX_LANES; at++) {
      const drawn = lanes[at] !== NO_COMMIT && !(at === 0 && lanes[at] === this.mainTip);
      if (drawn) (lanes[at] === commit ? row.arriving : row.passing).push(at);
      if (lanes[at] === commit) lanes[at] = NO_COMMIT;
    }
    this.history.parentsOf(commit).forEach((parent, position) => {
      const to = this.listed[parent] ? this.laneFor(lanes, parent, position === 0 ? lane : MAX_LANES) : -1;
      if (to < 0) row.cut = true;
      else if (!row.leaving.includes(to)) row.leaving.push(to);
      if (to >= 0) lanes[to] = parent;
    });
    return row;
  }

  private laneFor(lanes: CommitIndex[], parent: CommitIndex, own: number): number {
    if (own < MAX_LANES) return own;
    const shared = lanes.indexOf(parent, parent === this.mainTip ? 1 : 0);
    return shared >= 0 ? shared : lanes.indexOf(NO_COMMIT);
  }
}
