// git's own dialect of globs. Libraries turn one into a regular expression, which a hostile pattern can stall.

const CLASSES = new Map(
  Object.entries({
    alnum: /[a-z\d]/i,
    alpha: /[a-z]/i,
    blank: /[ \t]/,
    cntrl: /[^ -~\x80-\xff]/,
    digit: /\d/,
    graph: /[!-~]/,
    lower: /[a-z]/,
    print: /[ -~]/,
    punct: /[!-/:-@[-`{-~]/,
    space: /[ \t\n\r]/,
    upper: /[A-Z]/,
    xdigit: /[a-f\d]/i,
  }),
);

type Test = (character: string) => boolean;
/** One character; any within a name; any at all; or any number of whole folders. */
type Part = Test | 'name' | 'anything' | 'folders';

/** The set that opens at `start`, and the position of its `]`. Null if it is malformed. */
function bracket(pattern: string, start: number): [Test, number] | null {
  const isNegated = pattern[start + 1] === '!' || pattern[start + 1] === '^';
  const first = start + (isNegated ? 2 : 1);
  const tests: Test[] = [];
  let at = first;
  const literal = (): string => (pattern[at] === '\\' ? pattern[++at] : pattern[at]) ?? '';
  for (; at === first || pattern[at] !== ']'; at++) {
    if (at >= pattern.length) return null;
    const named = pattern[at] === '[' ? /^\[:([^\]]*):\]/.exec(pattern.slice(at)) : null;
    if (named) {
      const members = CLASSES.get(named[1]!);
      if (!members) return null;
      tests.push((character) => members.test(character));
      at += named[0].length - 1;
      continue;
    }
    const low = literal();
    const isRange = pattern[at + 1] === '-' && pattern[at + 2] !== ']';
    if (isRange) at += 2;
    const high = isRange ? literal() : low;
    tests.push((character) => character === low || (character >= low && character <= high));
  }
  return [(character) => character !== '/' && tests.some((test) => test(character)) !== isNegated, at];
}

function partsOf(pattern: string): Part[] | null {
  const parts: Part[] = [];
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] === '*') {
      const start = at;
      while (pattern[at + 1] === '*') at++;
      const isWholeName = at > start && (pattern[start - 1] ?? '/') === '/' && (pattern[at + 1] ?? '/') === '/';
      parts.push(!isWholeName ? 'name' : ++at < pattern.length ? 'folders' : 'anything');
    } else if (pattern[at] === '[') {
      const set = bracket(pattern, at);
      if (!set) return null;
      parts.push(set[0]);
      at = set[1];
    } else if (pattern[at] === '?') parts.push((character) => character !== '/');
    else {
      const wanted = pattern[at] === '\\' ? pattern[++at] : pattern[at];
      if (wanted === undefined) return null;
      parts.push((character) => character === wanted);
    }
  }
  return parts;
}

/** A test of a whole path, in steps of the pattern's length times the path's. Null if the pattern is malformed. */
export function compileGlob(pattern: string): ((path: string) => boolean) | null {
  if (!/[*?[\\]/.test(pattern)) return (path) => path === pattern;
  const parts = partsOf(pattern);
  if (!parts) return null;
  return (path) => {
    // Each position in the path up to which the parts so far can match, in order.
    let ends = [0];
    for (const part of parts) {
      if (typeof part === 'function')
        ends = ends.filter((at) => at < path.length && part(path[at]!)).map((at) => at + 1);
      else {
        const reached: number[] = [];
        for (let [at, next] = [ends[0]!, 0]; at <= path.length; at++) {
          const wasEnd = ends[next] === at;
          if (wasEnd) next++;
          const isInName = reached.at(-1) === at - 1 && path[at - 1] !== '/';
          if (wasEnd || part === 'anything' || (part === 'name' ? isInName : path[at - 1] === '/')) reached.push(at);
        }
        ends = reached;
      }
      if (ends.length === 0) return false;
    }
    return ends.at(-1) === path.length;
  };
}
