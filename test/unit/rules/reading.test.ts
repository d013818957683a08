import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { SigtrailError } from '../../../src/base/errors.ts';
import { readForgeSigning, readRules } from '../../../src/rules/read.ts';
import { emptyRules } from '../../../src/rules/rules.ts';
import { patternProblem } from '../../../src/views/rule-tools.ts';
import { bytesOf } from './helpers.ts';

const read = (text) => readRules(bytesOf(text));

function failsOnlyClearly(reading) {
  try {
    reading();
  } catch (error) {
    expect(error).toBeInstanceOf(SigtrailError);
  }
}

describe('a rules file', () => {
  test('unknown fields are ignored, and null is off', () => {
    const json = '{"id":1,"future_rule":{"a":1},"member_check":null,"file_name_regex":null,"max_file_size":5}';
    expect(read(json)).toEqual({ ...emptyRules(), max_file_size: 5 });
    for (const none of ['null', '"null"', '{}']) expect(read(none)).toEqual(emptyRules());
  });

  test('UTF-16, comments and a trailing comma', () => {
    const bytes = Buffer.from('\ufeff{\r\n// Ours\r\n"commit_message_regex": "é",\r\n}', 'utf16le');
    expect(readRules(bytes).commit_message_regex).toBe('é');
  });

  test('a pattern in an unknown code page is not guessed at', () => {
    expect(() => readRules(Buffer.from('{"file_name_regex": "é"}', 'latin1'))).toThrow('letters in file_name_regex');
  });

  test.each(Object.keys(emptyRules()))('a wrongly typed %s is named', (field) => {
    const value = field.endsWith('_regex') ? true : 'true';
    expect(() => read(JSON.stringify({ [field]: value }))).toThrow(`${field} must be`);
  });

  test.each([
    ['{"max_file_size":-1}', 'max_file_size must be'],
    ['{"allowed_algorithms":["rsa","des"]}', 'allowed_algorithms[1] must be one of'],
    ['{"people":[{"emails":"a@example.com"}]}', 'people[0].emails'],
    ['{"member_check":true,\n"member_check":false}', 'second time on line 2'],
    ['{"memberCheck":true}', 'memberCheck'],
    ['{"push_rule":{"member_check":true}}', 'wrapped'],
    ['{"message":"404 Project Not Found"}', 'refusal'],
    ['{"member_check":true', 'line 1'],
    ['[]', 'not a JSON object'],
    [' ', 'empty'],
    ['['.repeat(50_000), 'nests too deeply'],
  ])('refusal %#', (text, cause) => {
    expect(() => read(text)).toThrow(cause);
  });

  test('what is read can be written and read again; anything else is refused clearly', () => {
    const fields = fc.dictionary(fc.constantFrom(...Object.keys(emptyRules()), '__proto__'), fc.jsonValue(), {
      maxKeys: 2,
    });
    const texts = fc.oneof(fc.string(), fc.json(), fields.map(JSON.stringify));
    fc.assert(
      fc.property(texts, (text) =>
        failsOnlyClearly(() => expect(read(JSON.stringify(read(text)))).toEqual(read(text))),
      ),
    );
  });
});

describe('a pattern', () => {
  test.each([
    ['a(?=b)', 'lookahead'],
    ['(?<!a)b', 'lookbehind'],
    ['(a)\\1', 'backreferences'],
    ['a\\Z', '\\z'],
    ['*.exe', 'no glob'],
    ['(a', 'never closed'],
    ['a)', 'closes nothing'],
    ['[a', 'never closed'],
    ['[z-a]', 'lower character'],
    ['a{1001}', '1000'],
    ['a++', 'possessive'],
    ['a\\', 'backslash'],
    ['a'.repeat(512), 'limit is 511'],
  ])('fault %#', async (pattern, advice) => {
    expect(await patternProblem(pattern)).toContain(advice);
  });

  test('may have 511 characters, and RE2 classes', async () => {
    for (const pattern of ['😀'.repeat(511), '[[:^punct:]]\\b$', '\\pL\\z', '(^|\\/)install\\.exe$']) {
      expect(await patternProblem(pattern)).toBeNull();
    }
  });
});

describe('a signing section', () => {
  test('is picked out of a whole app.ini, with the defaults of the forge', () => {
    const lines = ['[server]', 'MERGES = never', '[Repository.Signing]', '; CRUD_ACTIONS = never'];
    lines.push(
      'SIGNING_NAME = "Forge #1"',
      'signing_email=git@example.com ; ours',
      'merges = HeadSigned , twofa',
      '[log]',
    );
    expect(readForgeSigning([...lines, 'INITIAL_COMMIT = never'].join('\r\n'))).toEqual({
      name: 'Forge #1',
      email: 'git@example.com',
      initial_commit: ['always'],
      crud_actions: ['pubkey', 'twofa', 'parentsigned'],
      merges: ['headsigned', 'twofa'],
    });
  });

  test('the first of always and never wins', () => {
    expect(readForgeSigning('MERGES = twofa, never, always').merges).toEqual(['never']);
  });

  test.each([
    ['MERGES = parentsigned', 'not a condition of MERGES'],
    ['MERGES never', 'no value'],
    ['[server]\nDOMAIN = example.com', 'no [repository.signing]'],
  ])('refuses %j', (text, cause) => {
    expect(() => readForgeSigning(text)).toThrow(cause);
  });

  test('any text is read or refused clearly', () => {
    const piece = fc.oneof(fc.string(), fc.constantFrom('\n', '[repository.signing]', 'MERGES=', 'never', '"', ','));
    fc.assert(fc.property(fc.array(piece), (pieces) => failsOnlyClearly(() => readForgeSigning(pieces.join('')))));
  });
});
