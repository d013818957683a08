import { type CommitIndex, type History, NO_COMMIT } from './history.ts';

interface Ranked {
  commit: CommitIndex;
  rank: number;
}

function isAbove(a: Ranked, b: Ranked): boolean {
  return (a.rank - b.rank || b.commit - a.commit) > 0;
}

/** A binary heap that yields the commit with the highest rank first. */
export class CommitHeap<Entry extends Ranked = Ranked> {
  private readonly heap: Entry[] = [];

  push(entry: Entry): void {
    let at = this.heap.length;
    for (let above = (at - 1) >> 1; at > 0 && isAbove(entry, this.heap[above]!); above = (at - 1) >> 1) {
      this.heap[at] = this.heap[above]!;
      at = above;
    }
    this.heap[at] = entry;
  }

  pop(): Entry | undefined {
    const { heap } = this;
    const highest = heap[0];
    const last = heap.pop();
    if (last === undefined || heap.length === 0) return highest;
    let at = 0;
    for (let below = 1; below < heap.length; below = at * 2 + 1) {
      if (below + 1 < heap.length && isAbove(heap[below + 1]!, heap[below]!)) below++;
      if (!isAbove(heap[below]!, last)) break;
      heap[at] = heap[below]!;
      at = below;
    }
    heap[at] = last;
    return highest;
  }
}

/** The reverse of `git log --date-order`: dates are self-claimed, so they only break ties between unrelated commits. */
export function parentsFirst(history: History): Int32Array<ArrayBuffer> {
  const children = new Int32Array(history.size);
  for (const parent of history.parentList) if (parent !== NO_COMMIT) children[parent]!++;
  const ready = new CommitHeap();
  const add = (commit: CommitIndex): void => ready.push({ commit, rank: history.committerTimes[commit]! });
  children.forEach((waiting, commit) => waiting === 0 && add(commit));

  const order = new Int32Array(history.size);
  let position = history.size;
  for (let next = ready.pop(); next; next = ready.pop()) {
    order[--position] = next.commit;
    for (const parent of history.parentsOf(next.commit)) {
      if (parent !== NO_COMMIT && --children[parent]! === 0) add(parent);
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
