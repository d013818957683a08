import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { SigtrailError } from '../../../src/base/errors.ts';
import { LINK_PARAMETERS } from '../../../src/ui/link-parameters.ts';
import { hasLink, parseLink } from '../../../src/ui/link.ts';
import { formatRoute, parseRoute, TABS } from '../../../src/ui/routes.ts';
import { settingsOf, withChange } from '../../../src/ui/visit.ts';

const parse = (query) => parseLink(new URLSearchParams(query), 'https://docs.example.com/app/index.html');

describe('a link', () => {
  test('gives every input, with files relative to the page', () => {
    const query =
      'source=../r.bundle&ref=main&ref=v1&trust=a&trust=/b&revoked=c&root=1&shiplog-root=2&signers-path=k/s';
    const level = 'require=tag&min-signers=2&accept-clean-merges&known=k&forge-key=f';
    const rest = 'no-chain&rules=d&people=e&profile=https://example.com/p&utm_source=mail';
    expect(parse(`${query}&${level}&${rest}`)).toMatchObject({
      source: 'https://docs.example.com/r.bundle',
      refs: ['main', 'v1'],
      trust: ['https://docs.example.com/app/a', 'https://docs.example.com/b'],
      revoked: ['https://docs.example.com/app/c'],
      root: '1',
      shiplogRoot: '2',
      signersPath: 'k/s',
      noChain: true,
      require: 'tag',
      minSigners: '2',
      acceptCleanMerges: true,
      known: ['https://docs.example.com/app/k'],
      forgeKeys: ['https://docs.example.com/app/f'],
      rules: 'https://docs.example.com/app/d',
      people: 'https://docs.example.com/app/e',
      profile: 'https://example.com/p',
    });
  });

  test.each([
    ['trust=keys', 'names no "source"'],
    ['source=', 'gives "source" no value'],
    ['source=r&root=', 'gives "root" no value'],
    ['source=r&root=1&root=2', 'more than one value'],
    ['source=r&no-chain=false', 'takes none'],
    ['source=r&accept-clean-merges=no', 'takes none'],
    ['source=r&require=tag&require=tip', 'more than one value'],
    ['source=r&min-signer=2', 'is spelt "min-signers"'],
    ['source=javascript:1', 'http(s)'],
    ['source=r&revoked=http://', 'http(s)'],
  ])('%s is an error', (query, message) => {
    expect(hasLink(new URLSearchParams(query))).toBe(true);
    expect(() => parse(query)).toThrow(message);
  });

  test('either has a web source or is refused with a cause', () => {
    const pairs = fc.array(fc.tuple(fc.constantFrom(...LINK_PARAMETERS), fc.string()), { maxLength: 4 });
    fc.assert(
      fc.property(fc.string(), pairs, (source, rest) => {
        let link;
        try {
          link = parse([['source', source], ...rest]);
        } catch (error) {
          return error instanceof SigtrailError;
        }
        return /^https?:/.test(link.source);
      }),
    );
  });
});

describe('a route', () => {
  test('survives its address', () => {
    const word = fc.string({ unit: 'grapheme', minLength: 1 });
    const route = fc.record({
      repository: fc.option(word),
      tab: fc.constantFrom(...TABS),
      item: fc.option(word),
      params: fc.dictionary(word, word),
    });
    fc.assert(fc.property(route, (given) => void expect(parseRoute(formatRoute(given))).toEqual(given)));
  });

  test('can be read from any hash', () => {
    fc.assert(fc.property(fc.string(), (hash) => TABS.includes(parseRoute(`#/${hash}%`).tab)));
  });
});

test("a link's pin never becomes the auditor's through a change of something else", () => {
  const { shiplog, ...rest } = emptyProfile();
  const linked = { ...rest, root: 'a', shiplog: { ...shiplog, root: 'b' }, pinOrigin: 'link' };
  expect(withChange(linked, { noChain: true, root: 'a' }).pinOrigin).toBe('link');
  expect(withChange(linked, { root: 'c' }).pinOrigin).toBe('link');
  expect(withChange(linked, { root: 'c', shiplog }).pinOrigin).toBe('auditor');
});

test("evidence keeps its scope and level when its sender's keys and pins are set aside", () => {
  const scope = { refs: ['v1'], require: 'tag', minSigners: 2, signersPath: 'keys/list' };
  const profile = { ...emptyProfile(), ...scope, root: 'a' };
  const settings = (own, claims = null) =>
    settingsOf({ repository: { evidence: { profile }, settings: { ...emptyProfile(), ...own } }, claims });
  expect(settings({}, { profile })).toMatchObject({ ...scope, root: 'a' });
  expect(settings({})).toMatchObject({ ...scope, root: null });
  expect(settings({ root: 'b', require: 'commits', minSigners: null })).toMatchObject({
    refs: ['v1'],
    require: 'commits',
    minSigners: null,
    signersPath: null,
  });
});

test.each(['revoke', 'Trust', 'refs', 'signers_path', 'nochain'])(
  'a link with the misspelt "%s" is refused',
  (name) => {
    expect(() => parse(`source=a.bundle&${name}=x`)).toThrow(`has "${name}", which is spelt`);
    expect(parse('source=a.bundle&utm_source=x').source).toContain('a.bundle');
  },
);
