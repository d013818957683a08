import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compileSchemas, VALIDATORS_FILE } from '../../../scripts/compile-schemas.ts';
import { resolvePolicy } from '../../../src/shiplog/effective-policy.ts';
import { readConfigPolicy } from '../../../src/shiplog/git-config.ts';
import { contradictedLines } from '../../../src/shiplog/header.ts';
import { pointerTo, readJson } from '../../../src/shiplog/json.ts';
import { NO_SHIPLOG_OPTIONS } from '../../../src/shiplog/options.ts';
import { readPolicy } from '../../../src/shiplog/policy-file.ts';
import { Quorum } from '../../../src/shiplog/quorum.ts';
import { Layouts } from '../../../src/shiplog/refs.ts';
import { readTrailer, splitMessage } from '../../../src/shiplog/trailer.ts';
import { readTrustDocument } from '../../../src/shiplog/trust-files.ts';
import { validateShiplogText } from '../../../src/views/journal-tools.ts';
import { TestRepository } from '../../fixtures/git.ts';
import { headerOf, messageOf, RUN, trailerOf } from '../../fixtures/shiplog.ts';

const pointers = ({ faults }) => faults.map(({ pointer }) => pointer);
const policyText = (fields) => JSON.stringify({ version: '1.0.0', ...fields });

test('the committed validators are current, and evaluate no code', () => {
  const code = readFileSync(VALIDATORS_FILE, 'utf8');
  expect(code === compileSchemas(), 'run: npx tsx scripts/compile-schemas.ts').toBe(true);
  expect(code).not.toMatch(/\b(eval|Function|require)\(/);
});

describe('JSON', () => {
  test('reads what JSON.parse reads, but for repeated keys', () => {
    const noise = fc.constantFrom(...'{}[]",:\\/*u0-.e \n\t\ufeff\u00a0\u2028\0');
    fc.assert(
      fc.property(fc.json({ stringUnit: 'binary', maxDepth: 4 }), fc.nat(), fc.option(noise), (json, at, extra) => {
        const cut = at % (json.length + 1);
        const text = json.slice(0, cut) + (extra ?? '') + json.slice(cut);
        const { value, fault } = readJson(text);
        if (fault === null) expect(value).toEqual(JSON.parse(text));
        else if (fault.problem !== 'is a repeated key') expect(() => JSON.parse(text)).toThrow();
      }),
      { numRuns: 2000 },
    );
  });

  test('finds a repeated key at any place, however it is spelt', () => {
    const escaped = (key) => key.replace(/[^]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
    const name = fc.oneof(fc.string({ unit: 'binary' }), fc.constantFrom('__proto__', 'a/b~c'));
    fc.assert(
      fc.property(fc.array(name, { maxLength: 5 }), name, (path, key) => {
        const inner = `{${JSON.stringify(key)}:1,"${escaped(key)}":2}`;
        const text = path.reduceRight((json, step) => `{${JSON.stringify(step)}:${json}}`, inner);
        expect(readJson(text).fault).toEqual({ pointer: pointerTo([...path, key]), problem: 'is a repeated key' });
      }),
    );
    expect(readJson('[0,{"a/b~":{"c":1,"c":1}}]').fault.pointer).toBe('/1/a~1b~0/c');
  });

  test('limits nesting', () => {
    const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
    expect(readJson(nested(64)).fault).toBeNull();
    for (const depth of [65, 1_000_000]) expect(readJson(nested(depth)).fault.problem).toContain('64 levels');
  });

  test('no reader throws, whatever stands in a field', () => {
    const fields = Object.keys(trailerOf({ run: RUN })).concat('authors', 'deployment_requirements', 'maintainers');
    fc.assert(
      fc.property(fc.constantFrom(...fields), fc.jsonValue(), fc.string(), (field, value, header) => {
        const text = JSON.stringify({ ...trailerOf(), [field]: value });
        expect(readTrailer(text).fields).toHaveProperty([field]);
        expect(readPolicy(text).fields === null).toBe(readPolicy(text).faults.length > 0);
        expect(readTrustDocument(text)).toBeTypeOf('object');
        expect(contradictedLines(`Deploy: ${header}\nReason: ${header}`, JSON.parse(text)).length).toBeLessThan(3);
      }),
    );
  });
});

describe('trailers', () => {
  test('start after the first line that starts with three dashes', () => {
    const line = fc.string().filter((text) => !text.startsWith('---'));
    fc.assert(
      fc.property(
        fc.array(line),
        fc.string(),
        fc.string({ unit: fc.constantFrom('-', '\n', '{') }),
        (lines, rest, json) => {
          const header = lines.map((text) => `${text}\n`).join('');
          expect(splitMessage(`${header}---${rest}\n${json}`)).toEqual({ header, json });
          expect(splitMessage(header).json).toBeNull();
        },
      ),
    );
  });

  test.each([
    [{}, []],
    [{ who: { email: 'deploy-bot@ci' }, run: RUN, extra: [1], why: undefined, how: undefined }, []],
    [{ who: { email: '7+app[bot]@example.com' }, ts: '2024-02-29T23:59:59.5+05:30' }, []],
    [{ who: { email: 'nobody' } }, ['/who/email']],
    [{ ts: '2025-02-30T00:00:00Z', when: { end_ts: '2025-01-01T00:00:00' } }, ['/ts', '/when/end_ts']],
    [{ version: 2, seq: -1 }, ['/version', '/seq']],
    [{ status: 7, seq: 1.5 }, ['/status', '/seq']],
    [{ trust_oid: undefined, what: { service: undefined } }, ['/trust_oid', '/what/service']],
    [{ why: null, how: { run_url: 1 } }, ['/why', '/how/run_url']],
    [{ run: { ...RUN, argv: ['a', 1], cmd: undefined, status: 'done' } }, ['/run/cmd', '/run/argv/1', '/run/status']],
  ])('%j has faults at %j', (fields, expected) => {
    expect(pointers(readTrailer(JSON.stringify(trailerOf(fields))))).toEqual(expected);
  });

  test('a flood of faults is cut short', () => {
    const findings = validateShiplogText(
      'trailer',
      messageOf(trailerOf({ run: { ...RUN, argv: Array(5000).fill(0) } })),
    );
    expect(findings).toHaveLength(26);
    expect(findings.at(-1).message).toContain('4975 more');
  });

  test('each line of the header is held to the trailer', () => {
    const trailer = trailerOf({ seq: 12, what: { artifact: 'api:1' }, repo_head: 'abc123' });
    const header = (service, place, reason, status, seq, author, repo) =>
      `Deploy: ${service} → ${place}\nReason: ${reason}\nStatus: ${status} (0s) @ now\nSeq:    ${seq} (parent 1234567)\nAuthor: ${author}\nRepo:   ${repo}\n`;
    const right = ['api api:1', 'prod/eu-1', 'A release (OPS-1)', 'SUCCESS', 12, 'alice@example.com', 'abc123'];
    const wrong = ['api api:2', 'production', 'A release (OPS-2)', 'FAILED', 1, 'malice@example.com', 'abd'];
    expect(contradictedLines(header(...right), trailer)).toEqual([]);
    const found = wrong.map((value, at) => contradictedLines(header(...right.with(at, value)), trailer).join());
    expect(found).toEqual(['Deploy', 'Deploy', 'Reason', 'Status', 'Seq', 'Author', 'Repo']);
    expect(contradictedLines('Deploy: api <none> → prod/?/?/?\nReason: — ', trailerOf({ why: undefined }))).toEqual([]);
  });
});

test("a reason's white space and lines contradict nothing, and hide no line that does", () => {
  const piece = fc.constantFrom(' ', '\t', '\n', '\r\n', 'Roll back', '\nStatus: FAILED', '\nReason: x', '\nSeq: 9');
  const text = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join(''));
  fc.assert(
    fc.property(text, fc.constantFrom(null, 'OPS-1', ' OPS-1 '), (reason, ticket) => {
      const trailer = trailerOf({ why: { reason, ticket }, what: { service: 'api ', artifact: 'api:1' } });
      expect(contradictedLines(headerOf(trailer), trailer)).toEqual([]);
      expect(contradictedLines(headerOf({ ...trailer, status: 'failed' }), trailer)).toEqual(['Status']);
    }),
    { seed: 1, numRuns: 300 },
  );
});

describe('policies', () => {
  test.each([
    [{ authors: { default: ['a@example.com'] } }, ['/authors/default']],
    [{ version: '2.1.0-rc.1+7', authors: { env_overrides: { prod: [] } }, notes_ref: 'refs/notes/logs' }, []],
    [{ version: undefined }, ['/version']],
    [{ version: 1, ff_only: 'yes' }, ['/ff_only', '/version']],
    [{ version: '1.0' }, ['/version']],
    [
      { authors: { default_allowlist: 'a', env_overrides: { 'a/b': [1] } } },
      ['/authors/default_allowlist', '/authors/env_overrides/a~1b/0'],
    ],
    [
      { deployment_requirements: { prod: { require_where: ['planet'] } } },
      ['/deployment_requirements/prod/require_where/0'],
    ],
    [{ deployment_requirements: { prod: true } }, ['/deployment_requirements/prod']],
    [{ journals_ref_prefix: 'deploys/', notes_ref: 'refs/tags/v1' }, ['/journals_ref_prefix', '/notes_ref']],
    [{ anchors_ref_prefix: 'refs/pull/' }, ['/anchors_ref_prefix']],
  ])('%j has faults at %j', (fields, expected) => {
    expect(pointers(readPolicy(policyText(fields))).sort()).toEqual(expected);
  });

  test('a misspelt field is a warning', () => {
    const findings = validateShiplogText('policy', policyText({ require_signd: true }));
    expect(findings).toMatchObject([{ severity: 'warning', pointer: '/require_signd' }]);
  });

  test('the environment wins over the default one, and that over the top level; false is a value', () => {
    const flag = fc.constantFrom(true, false, undefined);
    fc.assert(
      fc.property(fc.constantFrom('prod', 'constructor', '__proto__'), flag, flag, flag, (env, own, shared, top) => {
        const byEnv = [
          ['default', { require_signed: shared }],
          [env, { require_signed: own }],
        ];
        const file = readPolicy(
          policyText({ require_signed: top, deployment_requirements: Object.fromEntries(byEnv) }),
        );
        const layers = { options: NO_SHIPLOG_OPTIONS, config: null, files: [{ source: 'policy-ref', ...file }] };
        expect(resolvePolicy(layers, env).requireSigned.value).toBe(own ?? shared ?? top ?? false);
        expect(resolvePolicy(layers, 'toString').requireSigned.value).toBe(shared ?? top ?? false);
      }),
    );
  });

  test("the allowlist joins the default list, the default override and the environment's", () => {
    const authors = { default_allowlist: ['a'], env_overrides: { default: ['b', 'a'], prod: ['c'], qa: ['d'] } };
    const files = [{ source: 'main-line', ...readPolicy(policyText({ authors })) }];
    expect(resolvePolicy({ options: NO_SHIPLOG_OPTIONS, config: null, files }, 'prod').authors.value).toEqual([
      ...'abc',
    ]);
  });

  test('no policy makes an ordinary branch or tag a shiplog ref', () => {
    const steps = fc.array(fc.constantFrom('heads', 'tags', 'remotes', 'origin', 'main', '_shiplog', ''), {
      maxLength: 4,
    });
    const place = steps.map((path) => ['refs', ...path].join('/'));
    const ordinary = [
      'heads/main',
      'tags/main',
      'tags/_shiplog/journal/main',
      'remotes/origin/main',
      'heads/main/_shiplog/journal/a',
    ];
    fc.assert(
      fc.property(place, place, place, (journals, anchors, notes) => {
        const layouts = new Layouts([{ journals, anchors, notes }]);
        for (const ref of ordinary) expect(layouts.roleOf(`refs/${ref}`)).toBeNull();
        expect(layouts.roleOf('refs/_shiplog/journal/prod')).toEqual({ kind: 'journal', env: 'prod' });
      }),
    );
  });

  test.each(['true', 'On', '2', 'no', '0', ''])('git config %j is the boolean that git takes it for', (value) => {
    const repo = new TestRepository();
    repo.git(['config', 'shiplog.policy.requireSigned', value]);
    const { requireSigned } = readConfigPolicy(readFileSync(`${repo.dir}/.git/config`, 'utf8'));
    expect(String(requireSigned)).toBe(repo.git(['config', '--bool', 'shiplog.policy.requireSigned']));
  });
});

test('a quorum is as large as the best way to give each key a maintainer of its own', () => {
  const best = ([owners, ...rest], used = []) =>
    owners === undefined
      ? 0
      : Math.max(
          best(rest, used),
          ...owners.filter((one) => !used.includes(one)).map((one) => 1 + best(rest, [...used, one])),
        );
  fc.assert(
    fc.property(fc.array(fc.subarray([...'abcde'], { maxLength: 3 }), { maxLength: 6 }), (keys) => {
      const quorum = new Quorum();
      for (const part of [1, 3, 3]) keys.forEach((owners, key) => quorum.add(String(key), owners.slice(0, part)));
      expect(quorum.signers()).toHaveLength(best(keys));
    }),
    { numRuns: 500 },
  );
});
