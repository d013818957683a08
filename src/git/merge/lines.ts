import { diff3Merge } from 'node-diff3';
import { type Bytes, decodeBinary, encodeBinary } from '../../base/bytes.ts';
import type { Allowance } from '../allowance.ts';
import { anchorsOf, keptLines, NO_ANCHOR } from './anchors.ts';

export type Three<Version> = [base: Version, ours: Version, theirs: Version];

/** git takes a file for binary if it finds a NUL this near the start. */
const SNIFFED_BYTES = 8000;

export function isBinary(content: Uint8Array): boolean {
  return content.subarray(0, SNIFFED_BYTES).includes(0);
}

/** Gives equal texts one number. */
class Numbering {
  readonly texts: string[] = [];
  private readonly numbers = new Map<string, number>();

  readonly of = (text: string): number => {
    if (!this.numbers.has(text)) this.numbers.set(text, this.texts.push(text) - 1);
    return this.numbers.get(text)!;
  };
}

interface Stretch {
  lines: Three<number[]>;
  /** Whether the two sides' diffs pair its lines in the same way. */
  isPairedAlike: boolean;
}

/** Each line that both sides are sure to keep, and each stretch between two such lines. */
function* stretches([base, ours, theirs]: Three<number[]>, allowance: Allowance): Generator<Stretch> {
  const [keptByUs, keptByThem] = [keptLines(base, ours, allowance), keptLines(base, theirs, allowance)];
  const [inOurs, inTheirs] = [
    anchorsOf(base, ours, keptByUs, allowance),
    anchorsOf(base, theirs, keptByThem, allowance),
  ];
  let from: Three<number> = [0, 0, 0];
  let isPairedAlike = true;
  const offset = (kept: number, start: number): number => (kept === NO_ANCHOR ? kept : kept - start);
  for (let at = 0; at < base.length; at++) {
    if (inOurs[at] === NO_ANCHOR || inTheirs[at] === NO_ANCHOR) {
      isPairedAlike &&= offset(keptByUs[at]!, from[1]) === offset(keptByThem[at]!, from[2]);
      continue;
    }
    yield {
      lines: [base.slice(from[0], at), ours.slice(from[1], inOurs[at]), theirs.slice(from[2], inTheirs[at])],
      isPairedAlike,
    };
    isPairedAlike = true;
    yield { lines: [[base[at]!], [base[at]!], [base[at]!]], isPairedAlike };
    from = [at + 1, inOurs[at]! + 1, inTheirs[at]! + 1];
  }
  yield { lines: [base.slice(from[0]), ours.slice(from[1]), theirs.slice(from[2])], isPairedAlike };
}

/** The stretches as text, with unchanged neighbours joined. Null if git could place one change in two ways. */
function piecesOf(files: Three<Bytes>, allowance: Allowance): Three<string>[] | null {
  const numbering = new Numbering();
  const numbered = files.map((file) => {
    allowance.spend(file.length >> 4);
    return (decodeBinary(file).match(/[^\n]*\n|[^\n]+/g) ?? []).map(numbering.of);
  }) as Three<number[]>;
  const pieces: Three<string>[] = [];
  let unchanged = '';
  for (const { lines, isPairedAlike } of stretches(numbered, allowance)) {
    const [base, ours, theirs] = lines.map((version) =>
      version.map((line) => numbering.texts[line]).join(''),
    ) as Three<string>;
    if (base === ours && base === theirs) {
      unchanged += base;
      continue;
    }
    if (ours === theirs && !isPairedAlike) return null;
    pieces.push([unchanged, unchanged, unchanged], [base, ours, theirs]);
    unchanged = '';
  }
  return [...pieces, [unchanged, unchanged, unchanged]];
}

/**
 * The merge of a text file, or null for a conflict. Among repeated lines, diffs differ on where a change lies, and then
 * so do their merges. So diff3 is given pieces that it can align in only one way, which is git's.
 */
export function mergeLines(files: Three<Bytes>, allowance: Allowance): Bytes | null {
  const pieces = files.some(isBinary) ? null : piecesOf(files, allowance);
  if (!pieces) return null;
  allowance.spend(pieces.length ** 2 / 16);
  const numbering = new Numbering();
  const version = (which: number): number[] => pieces.map((piece, at) => numbering.of(`${at} ${piece[which]}`));
  const regions = diff3Merge(version(1), version(0), version(2));
  if (regions.some(({ conflict }) => conflict)) return null;
  const merged = regions.flatMap(({ ok }) => ok!.map((piece) => numbering.texts[piece]!.replace(/^\d+ /, '')));
  return encodeBinary(merged.join(''));
}
