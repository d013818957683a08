import { type CommitIndex, type History, NO_COMMIT } from './history.ts';

/** A binary heap that yields the commit with the highest time first. */
export class CommitHeap {
  private readonly heap: CommitIndex[] = [];

  constructor(private readonly times: readonly number[]) {}

  push(commit: CommitIndex): void {
    let at = this.heap.length;
    for (let above = (at - 1) >> 1; at > 0 && this.newer(commit, this.heap[above]!); above = (at - 1) >> 1) {
      this.heap[at] = this.heap[above]!;
      at = above;
    }
    this.heap[at] = commit;
  }

  pop(): CommitIndex | undefined {
    const { heap } = this;
    const newest = heap[0];
    const last = heap.pop();
    if (last === undefined || heap.length === 0) return newest;
    let at = 0;
    for (let below = 1; below < heap.length; below = at * 2 + 1) {
      if (below + 1 < heap.length && this.newer(heap[below + 1]!, heap[below]!)) below++;
      if (!this.newer(heap[below]!, last)) break;
      heap[at] = heap[below]!;
      at = below;
    }
    heap[at] = last;
    return newest;
  }

  private newer(a: CommitIndex, b: CommitIndex): boolean {
    return (this.times[a]! - this.times[b]! || b - a) > 0;
  }
}

/** The reverse of `git log --date-order`: dates are self-claimed, so they only break ties between unrelated commits. */
export function parentsFirst(history: History): Int32Array<ArrayBuffer> {
  const children = new Int32Array(history.size);
  for (const parent of history.parentList) if (parent !== NO_COMMIT) children[parent]!++;
  const ready = new CommitHeap(history.committerTimes);
  children.forEach((waiting, commit) => waiting === 0 && ready.push(commit));

  const order = new Int32Array(history.size);
  let position = history.size;
  for (let commit = ready.pop(); commit !== undefined; commit = ready.pop()) {
    order[--position] = commit;
    for (const parent of history.parentsOf(commit)) {
      if (parent !== NO_COMMIT && --children[parent]! === 0) ready.push(parent);
    }
  }
  return order;
}

/** Answers many "is this an ancestor of that?" questions, searching only between the two. */
export function ancestryOf(history: History): (ancestor: CommitIndex, of: CommitIndex) => boolean {
  const generations = new Int32Array(history.size);
  for (const commit of history.order) {
    for (const parent of history.parentsOf(commit)) {
      generations[commit] = Math.max(generations[commit]!, (generations[parent] ?? 0) + 1);
    }
  }
  return (ancestor, of) => {
    const reached = new Set([of]);
    for (const commit of reached) {
      if (commit === ancestor) return true;
      if (commit === NO_COMMIT || generations[commit]! <= generations[ancestor]!) continue;
      for (const parent of history.parentsOf(commit)) reached.add(parent);
    }
    return false;
  };
}
