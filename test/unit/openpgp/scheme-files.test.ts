import fc from 'fast-check';
import { stringify } from 'smol-toml';
import { describe, expect, test } from 'vitest';
import { readAuthorizations, readKeyringReference } from '../../../src/trust/chain/guix-files.ts';
import { KeyCache } from '../../../src/trust/chain/sequoia-keys.ts';
import { CAPABILITIES, capabilitiesToChange, readPolicy } from '../../../src/trust/chain/sequoia-policy.ts';
import { bytes } from './helpers.ts';

describe('.guix-authorizations', () => {
  const KEY = 'AB'.repeat(20);
  const file = (entries) => `(authorizations (version 0) (${entries}))`;
  const comment = fc.constantFrom(
    ' ',
    '\n\t',
    `; ("${KEY}")\n`,
    `#| #| " |# ("${KEY}") |#`,
    `#;("${KEY}")`,
    `#; #; a ("${KEY}")`,
    "#;'a ",
  );
  const entry = fc.record({
    fingerprint: fc.stringMatching(/^[0-9A-F]{40}$/),
    name: fc.string({ unit: fc.constantFrom(...'a é;"\\()#|') }),
  });

  test('gives the entries, and nothing that is commented out', () => {
    fc.assert(
      fc.property(fc.array(fc.tuple(entry, comment, comment)), (rows) => {
        const written = rows.map(
          ([{ fingerprint, name }, before, inside]) =>
            `${before}["${fingerprint.toLowerCase().replace(/.{4}/g, '$& ')}" ${inside} (name ${JSON.stringify(name)})]`,
        );
        expect(readAuthorizations(`${file(written.join(''))} ${file(`("${KEY}")`)}`)).toEqual(rows.map(([row]) => row));
      }),
    );
  });

  test.each([
    ['', 'ends before'],
    ['(authorizations (version 1) ())', 'version 0'],
    [file('("not hex")'), 'Entry 1'],
    [file(`"${KEY}"`), 'Entry 1'],
    [file(`'("${KEY}")`), 'Entry 1'],
    [file(`("${KEY}"]`), 'stray'],
    [file(`#! ("${KEY}") !#`), 'not supported'],
    [file(`("${KEY}" #\\))`), 'not supported'],
    ['(authorizations "', 'not closed'],
    ['#| (', 'not closed'],
  ])('%s is refused', (text, cause) => {
    expect(() => readAuthorizations(text)).toThrow(cause);
  });

  test('any soup of tokens gives entries or a plain error', () => {
    const token = fc.constantFrom('(', ')', '[', ']', '"', '\\', ';', '\n', '#;', '#|', '|#', "'", 'a', `"${KEY}"`);
    fc.assert(
      fc.property(fc.array(token), (tokens) => {
        let outcome;
        try {
          outcome = readAuthorizations(file(tokens.join('')));
        } catch (error) {
          outcome = error;
        }
        expect([Array, Error]).toContain(outcome.constructor);
      }),
    );
  });

  test('deep nesting does not exhaust the stack', () => {
    expect(readAuthorizations(file(`("${KEY}" ${'('.repeat(100_000)}${')'.repeat(100_000)})`))).toHaveLength(1);
  });

  test('.guix-channel may name the keyring branch', () => {
    expect(readKeyringReference('(channel (dependencies (channel (name \'a))) (keyring-reference "keys"))')).toBe(
      'keys',
    );
    expect([readKeyringReference('(channel (version 0))'), readKeyringReference('(')]).toEqual([null, null]);
  });
});

describe('openpgp-policy.toml', () => {
  const read = (text) => readPolicy(bytes(text), new KeyCache());
  const entities = fc.uniqueArray(
    fc.tuple(fc.constantFrom('a', 'b <b@example.com>', '__proto__', 'constructor'), fc.subarray([...CAPABILITIES])),
    { selector: ([name]) => name },
  );
  const write = (list) => {
    const flags = (own) => ({
      keyring: '',
      ...Object.fromEntries(CAPABILITIES.map((one) => [one, own.includes(one)])),
    });
    return stringify({ version: 0, authorization: Object.fromEntries(list.map(([name, own]) => [name, flags(own)])) });
  };

  test('gives each entity its capabilities, whatever its name', async () => {
    await fc.assert(
      fc.asyncProperty(entities, async (list) => {
        const policy = await read(write(list));
        expect([...policy.entities].map(([name, { capabilities }]) => [name, [...capabilities]])).toEqual(list);
      }),
    );
  });

  test('no change gives an entity a capability that its signer lacks, or takes one without retire_user', async () => {
    await fc.assert(
      fc.asyncProperty(entities, entities, async (before, after) => {
        const needs = capabilitiesToChange(await read(write(before)), await read(write(after)));
        const only = (one, other) =>
          one.flatMap(([name, own]) => own.filter((it) => !new Map(other).get(name)?.includes(it)));
        for (const gained of only(after, before)) expect(needs).toEqual(expect.arrayContaining([gained, 'add_user']));
        if (only(before, after).length > 0) expect(needs).toContain('retire_user');
        expect(capabilitiesToChange(await read(write(before)), await read(write(before.toReversed())))).toEqual([
          'sign_commit',
        ]);
      }),
    );
  });

  test.each([
    ['version = "0"', 'version'],
    ['[authorization.a]\naudit = true', 'keyring'],
    ['commit_goodlist = [1]', 'commit_goodlist'],
    ['authorization = []', 'not a table'],
    ['[authorization.a]\nsign_commit = "false"', 'sign_commit'],
    ['[authorization.a]\nkeyring = 1', 'keyring'],
    ['[authorization.a]\naudit = false\naudit = true', 'TOML'],
  ])('%s is refused', async (text, cause) => {
    await expect(read(text)).rejects.toThrow(cause);
  });
});
