import { visit } from 'jsonc-parser';
import { LIMITS } from '../base/limits.ts';

/** What is wrong with a JSON document, and where. */
export interface Fault {
  /** A JSON pointer; empty for the document as a whole. */
  pointer: string;
  /** The end of a sentence whose subject is the value: "must be a string". */
  problem: string;
}

export type JsonReading = { value: unknown; fault: null } | { value: undefined; fault: Fault };

export function pointerTo(path: readonly (string | number)[]): string {
  return path.map((step) => `/${String(step).replaceAll('~', '~0').replaceAll('/', '~1')}`).join('');
}

/** Ends the scan at the first fault. */
class Stop {
  constructor(readonly fault: Fault) {}
}

/** `JSON.parse` hides repeated keys, and words its errors differently in each engine. */
function scan(text: string): void {
  const open: (Set<string> | null)[] = [];
  const begin = (keys: Set<string> | null, path: () => (string | number)[]): void => {
    if (open.push(keys) <= LIMITS.jsonDepth) return;
    throw new Stop({ pointer: pointerTo(path()), problem: `is nested more than ${LIMITS.jsonDepth} levels deep` });
  };
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, _line, _column, path) => begin(new Set(), path),
      onArrayBegin: (_offset, _length, _line, _column, path) => begin(null, path),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (key, _offset, _length, _line, _column, path) => {
        const keys = open.at(-1)!;
        if (keys.has(key)) throw new Stop({ pointer: pointerTo([...path(), key]), problem: 'is a repeated key' });
        keys.add(key);
      },
      onError: (_error, _offset, _length, line, column) => {
        throw new Stop({ pointer: '', problem: `is not JSON (line ${line + 1}, column ${column + 1})` });
      },
    },
    { disallowComments: true },
  );
}

/** Strict JSON that every reader takes the same way. A document with a repeated key yields no value at all. */
export function readJson(text: string): JsonReading {
  try {
    scan(text);
    return { value: JSON.parse(text), fault: null };
  } catch (error) {
    return { value: undefined, fault: error instanceof Stop ? error.fault : { pointer: '', problem: 'is not JSON' } };
  }
}
