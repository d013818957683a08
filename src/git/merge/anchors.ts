import type { Allowance } from '../allowance.ts';

/** Lines of the base and of one side, each up to but not including its end. */
type Window = [baseStart: number, baseEnd: number, sideStart: number, sideEnd: number];

const REPEATED = -1;
export const NO_ANCHOR = -1;

/** Each line's position, or `REPEATED`. */
function positionsIn(lines: readonly number[], start: number, end: number): Map<number, number> {
  const positions = new Map<number, number>();
  for (let at = start; at < end; at++) positions.set(lines[at]!, positions.has(lines[at]!) ? REPEATED : at);
  return positions;
}

/** Visits the whole, and then each window that a visit returns. */
function narrow(whole: Window, allowance: Allowance, visit: (window: Window) => Window[]): void {
  const pending = [whole];
  for (let window = pending.pop(); window; window = pending.pop()) {
    const [baseStart, baseEnd, sideStart, sideEnd] = window;
    if (baseStart === baseEnd || sideStart === sideEnd) continue;
    allowance.spend(baseEnd - baseStart + sideEnd - sideStart);
    for (const inner of visit(window)) pending.push(inner);
  }
}

/**
 * For each line of the base, its position in the side, where a histogram diff, as git merges with, has no choice: it
 * keeps the longest common run around a line that the base has once, and goes on before and after that.
 */
export function keptLines(base: readonly number[], side: readonly number[], allowance: Allowance): Int32Array {
  const kept = new Int32Array(base.length).fill(NO_ANCHOR);
  narrow([0, base.length, 0, side.length], allowance, ([baseStart, baseEnd, sideStart, sideEnd]) => {
    const positions = positionsIn(base, baseStart, baseEnd);
    let best = { from: 0, to: 0, length: 0 };
    for (let at = sideStart; at < sideEnd; at++) {
      let [from, to, length] = [positions.get(side[at]!) ?? REPEATED, at, 1];
      if (from === REPEATED) continue;
      for (; from > baseStart && to > sideStart && base[from - 1] === side[to - 1]; length++)
        [from, to] = [from - 1, to - 1];
      while (from + length < baseEnd && to + length < sideEnd && base[from + length] === side[to + length]) length++;
      allowance.spend(length >> 3);
      if (length > best.length) best = { from, to, length };
      at = to + length - 1;
    }
    const { from, to, length } = best;
    if (length === 0) return [];
    for (let step = 0; step < length; step++) kept[from + step] = to + step;
    return [
      [baseStart, from, sideStart, to],
      [from + length, baseEnd, to + length, sideEnd],
    ];
  });
  return kept;
}

/**
 * For each line of the base, its position in the side if git is sure to pair the two, else `NO_ANCHOR`. git slides a
 * change along equal lines, so a kept line is sure only if it has no twin between the sure lines around it.
 */
export function anchorsOf(
  base: readonly number[],
  side: readonly number[],
  kept: Int32Array,
  allowance: Allowance,
): Int32Array {
  const anchors = new Int32Array(base.length).fill(NO_ANCHOR);
  narrow([0, base.length, 0, side.length], allowance, ([baseStart, baseEnd, sideStart, sideEnd]) => {
    const [inBase, inSide] = [positionsIn(base, baseStart, baseEnd), positionsIn(side, sideStart, sideEnd)];
    const between: Window[] = [];
    let [from, to] = [baseStart, sideStart];
    for (let at = baseStart; at < baseEnd; at++) {
      if (kept[at] === NO_ANCHOR || inBase.get(base[at]!) !== at || inSide.get(base[at]!) !== kept[at]) continue;
      anchors[at] = kept[at]!;
      if (from < at) between.push([from, at, to, kept[at]!]);
      [from, to] = [at + 1, kept[at]! + 1];
    }
    return from === baseStart ? [] : [...between, [from, baseEnd, to, sideEnd]];
  });
  return anchors;
}
