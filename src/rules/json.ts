import { printParseErrorCode, visit } from 'jsonc-parser';
import { SigtrailError } from '../base/errors.ts';
import { LIMITS } from '../base/limits.ts';

export type JsonObject = Record<string, unknown>;

/** An auditor's JSON. Comments and trailing commas pass; a repeated key does not, since one value would be lost. */
export function parseJson(text: string, what: string): unknown {
  const fail = (line: number, fault: string): never => {
    const message = `${what} is not valid JSON: ${fault} on line ${line + 1}.`;
    throw new SigtrailError('bad-file', message, 'Correct that line, or export the file again.');
  };
  const top: unknown[] = [];
  const open: (JsonObject | unknown[])[] = [top];
  let key = '';
  const add = (value: unknown): void => {
    const parent = open.at(-1)!;
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  };
  const begin = (value: JsonObject | unknown[], line: number): void => {
    add(value);
    if (open.push(value) > LIMITS.jsonDepth) fail(line, 'it nests too deeply');
  };
  visit(
    text,
    {
      onObjectBegin: (_offset, _length, line) => begin(Object.create(null) as JsonObject, line),
      onArrayBegin: (_offset, _length, line) => begin([], line),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty: (name, _offset, _length, line) => {
        if (name in open.at(-1)!) fail(line, `“${name}” is given a second time`);
        key = name;
      },
      onLiteralValue: add,
      onError: (code, _offset, _length, line) =>
        fail(
          line,
          printParseErrorCode(code)
            .replace(/\B[A-Z]/g, ' $&')
            .toLowerCase(),
        ),
    },
    { allowTrailingComma: true },
  );
  return top[0];
}
