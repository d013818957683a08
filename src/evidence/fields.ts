import { SigtrailError, toFailure } from '../base/errors.ts';
import { isObject } from '../base/json.ts';
import { LIMITS } from '../base/limits.ts';
import { decodeSavedText } from '../base/saved-text.ts';
import { visible } from '../base/wording.ts';
import { parseJson } from '../rules/json.ts';

const HINT = 'Correct it, or export the file again.';
const SHOWN_CHARACTERS = 60;

/** A value in a JSON file of ours. It knows its own path, so that every refusal names the field. */
export class Field {
  constructor(
    readonly value: unknown,
    private readonly file: string,
    private readonly path = '',
  ) {}

  fail(fault: string, hint: string | null = HINT): never {
    const subject = this.path === '' ? `The ${this.file}` : `In the ${this.file}, ${this.path}`;
    throw new SigtrailError('bad-file', `${subject} ${fault}.`, hint);
  }

  /** Puts this field's name on another reader's refusal. */
  through<T>(read: () => T): T {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof SigtrailError)) throw error;
      const { message, hint } = toFailure(error);
      return this.fail(`cannot be used: ${visible(message).replace(/\.$/, '')}`, hint);
    }
  }

  /** Null if the field is absent or null. */
  get given(): Field | null {
    return this.value === undefined || this.value === null ? null : this;
  }

  /** Refuses unknown fields: a misspelt pin must not pass for no pin. */
  fields<Name extends string>(...names: Name[]): Record<Name, Field> {
    const { value } = this;
    if (!isObject(value)) return this.expected('an object');
    const child = (name: string): Field => new Field(value[name], this.file, this.path ? `${this.path}.${name}` : name);
    const unknown = Object.keys(value).find((name) => !(names as string[]).includes(name));
    if (unknown !== undefined) {
      child(visible(unknown.slice(0, SHOWN_CHARACTERS))).fail(
        'is not a known field',
        `The fields there are: ${names.join(', ')}.`,
      );
    }
    return Object.fromEntries(names.map((name) => [name, child(name)])) as Record<Name, Field>;
  }

  list(): Field[] {
    if (!Array.isArray(this.value)) return this.expected('a list');
    return this.value.map((item, at) => new Field(item, this.file, `${this.path}[${at}]`));
  }

  text(): string {
    return typeof this.value === 'string' ? this.value : this.expected('a string');
  }

  texts(): string[] {
    return this.list().map((item) => item.text());
  }

  matching(pattern: RegExp, what: string): string {
    return pattern.test(this.text()) ? this.text() : this.expected(what);
  }

  flag(): boolean {
    return typeof this.value === 'boolean' ? this.value : this.expected('true or false');
  }

  wholeNumber(): number {
    return Number.isSafeInteger(this.value) ? (this.value as number) : this.expected('a whole number');
  }

  choice<const Choice extends string>(...choices: Choice[]): Choice {
    return choices.find((choice) => choice === this.value) ?? this.expected(`one of ${choices.join(', ')}`);
  }

  private expected(what: string): never {
    const found = this.value === undefined ? 'missing' : visible(JSON.stringify(this.value).slice(0, SHOWN_CHARACTERS));
    return this.fail(`must be ${what}, but is ${found}`);
  }
}

export interface FileKind {
  /** What its `format` field says. */
  format: string;
  version: number;
  /** What a sentence calls it. */
  name: string;
}

/** Reads the file however it was saved, and checks what it is before anything else. */
export function openJsonFile(bytes: Uint8Array, { format, version, name }: FileKind): Field {
  const whole = new Field(undefined, name);
  if (bytes.length > 2 * LIMITS.keyFileBytes) whole.fail('is too large', null);
  const { text } = decodeSavedText(bytes);
  if (text.trim() === '') whole.fail('is empty', 'Export it again.');
  const json = /^\s*[{/]/.test(text) ? parseJson(text, `The ${name}`) : null;
  if (!isObject(json) || json.format !== format) {
    const hint = `Such a file is JSON with "format": "${format}". Reports, rules and key files are other things.`;
    throw new SigtrailError('bad-file', `This is not a sigtrail ${name}.`, hint);
  }
  const field = new Field(json.version, name, 'version');
  if (field.wholeNumber() !== version) {
    field.fail(`is ${field.wholeNumber()}, and this sigtrail reads version ${version}`, 'Update sigtrail.');
  }
  return new Field(json, name);
}
