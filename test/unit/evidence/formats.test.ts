import { readFileSync } from 'node:fs';
import Ajv from 'ajv/dist/2020.js';
import fc from 'fast-check';
import Papa from 'papaparse';
import { describe, expect, test } from 'vitest';
import { exportPieces, exportReport } from '../../../src/evidence/formats.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';

const HOSTILE = '=1+1 <script>alert("x")</script> [link](https://example.com) {0} \u202eevil\u009b';
const [alice, bob] = ['alice', 'bob'].map((name) => sshKey(name));
const repository = new ShiplogRepository(alice);
repository.git(['switch', '-qc', 'side']);
repository.commit({ signer: alice, files: { side: 'work' } });
repository.tag('1.10', { signer: alice });
repository.git(['switch', '-q', 'main']);
repository.as({ signer: alice }, ['merge', '-q', '--no-ff', '-S', '-m', 'A merge', '1.10']);
const stranger = repository.commit({ signer: bob, message: HOSTILE });
const unsigned = repository.commit({ name: 'Eve <b>\u200b' });
repository.tag('plain{0}');
repository.trust(roster([alice]), { signer: alice });
const entry = repository.entry({ fields: { status: 7 } });
const given = { trust: [alice.line()], rules: { commit_message_regex: '^A' }, shiplog: { requireSigned: false } };
const { report, audit } = await auditRepository(repository, given);

const rowsOf = (from) => Papa.parse(exportReport(from, 'csv'), { header: true, skipEmptyLines: true }).data;
const withSubject = (subject) => ({ ...report, commits: [{ ...report.commits[0], subject, mergetags: [] }] });

describe.each(['json', 'csv', 'sarif', 'html'])('%s', (format) => {
  const text = exportReport(report, format);

  test('states the tips, the root, the digests, the version and what was not checked', () => {
    const { scope, chain, inputs, tool, notChecked } = report;
    const digests = [inputs.keys[0].digest, inputs.rulesDigest, inputs.shiplogOverridesDigest];
    const plain = text.replaceAll('&#39;', "'");
    for (const fact of [...Object.entries(scope.tips).flat(), chain.did, ...digests, tool.version, ...notChecked]) {
      expect(plain).toContain(fact);
    }
  });

  test('is the same for the same inputs, from a folder or a bundle', async () => {
    const again = await auditRepository(repository.bundle(), given);
    expect(exportReport(again.report, format)).toBe(text);
  });

  test('holds no character that hides or reorders text', () => {
    expect(text).not.toMatch(/[\u202e\u200b\u009b]/);
  });

  test('comes in pieces for a long history', () => {
    const long = { ...report, commits: Array(3000).fill(report.commits.find(({ oid }) => oid === unsigned)) };
    const pieces = [...exportPieces(long, format)];
    expect(pieces.length).toBeGreaterThan(1);
    expect(pieces.join('').split(unsigned).length).toBeGreaterThan(3000);
  });
});

describe('the JSON Schema', () => {
  const source = readFileSync('docs/report.schema.json', 'utf8');
  const compile = (schema) => new Ajv({ allowUnionTypes: true }).compile(schema);
  // The published schema admits later fields. Closed, it shows that it describes all of today's.
  const closed = compile(
    JSON.parse(source, (_, node) => (node?.required ? { ...node, additionalProperties: false } : node)),
  );

  test('describes every field of real reports', async () => {
    const bare = new TestRepository({ hash: 'sha256' });
    bare.commit();
    const compared = await auditRepository(repository, { options: { memory: { baseline: audit.baseline, open: [] } } });
    expect(report.commits.some(({ mergetags }) => mergetags) && report.findings.some(({ pointer }) => pointer)).toBe(
      true,
    );
    for (const real of [report, compared.report, (await auditRepository(bare)).report]) {
      const exported = JSON.parse(exportReport(real, 'json'));
      expect(exported).toEqual(real);
      expect(closed(exported) || closed.errors).toBe(true);
    }
  });

  test('refuses what is no report, and admits a further field', () => {
    const validate = compile(JSON.parse(source));
    const commits = [{ ...report.commits[0], verdict: 'trusted', reason: 'revoked' }];
    const changes = [{ commits }, { result: 'ok' }, { notChecked: undefined }, { later: true }];
    expect(changes.map((change) => validate({ ...report, ...change }))).toEqual([false, false, false, true]);
  });
});

describe('CSV', () => {
  test('is one table with a row for each commit, tag and finding', () => {
    const rows = rowsOf(report);
    const amount = (record) => rows.filter((row) => row.record === record).length;
    expect(['commit', 'tag', 'finding', 'mergetag'].map(amount)).toEqual([
      report.commits.length,
      2,
      report.findings.length,
      1,
    ]);
    expect(rows.find((row) => row.record === 'commit' && row.id === stranger)).toMatchObject({
      status: 'untrusted',
      reason: 'not-listed',
      key: bob.fingerprint,
      email: bob.email,
    });
    expect(rows.filter((row) => row.record === 'tag').map(({ name }) => name)).toContain("'1.10");
  });

  test.each([
    ...['=SUM(A1)', '+1', '-x', '@A1', '  =1', '＝1', "'quoted", '#N/A', 'TRUE', '007', '1.10', '50%', '$5', '(5)'],
    ...['1'.repeat(40), `${'1'.repeat(37)}e12`, '1E-5', '1-2', '2025-01-01', 'Mar-1', '1 March 2025', '9:30 PM', '9am'],
  ])('%s stays text', (subject) => {
    expect(rowsOf(withSubject(subject)).at(-1).name).toBe(`'${subject}`);
  });

  test.each(['Fix 2 bugs, "quickly"', 'v1.10', 'Zoë', `${'1'.repeat(39)}a`])('%s is left as it is', (subject) => {
    expect(rowsOf(withSubject(subject)).at(-1).name).toBe(subject);
  });

  test('no text starts a formula or a row, whether commas or semicolons separate cells', () => {
    const lines = exportReport(withSubject('x'), 'csv').split('\n').length;
    const property = fc.property(fc.string({ unit: fc.constantFrom(...'=+@ ;,"\t\r\na') }), (subject) => {
      const text = exportReport(withSubject(subject), 'csv');
      expect(text.split('\n')).toHaveLength(lines);
      expect(rowsOf(withSubject(subject)).at(-1).name).not.toMatch(/^\s*[=+@]/);
      expect(text).not.toMatch(/;[\s"]*[=+@]/);
    });
    fc.assert(property);
  });
});

describe('SARIF', () => {
  const { version, runs } = JSON.parse(exportReport(report, 'sarif'));
  const [{ results, tool }] = runs;
  const at = (oid) => results.filter(({ properties }) => properties.oid === oid).map(({ ruleId }) => ruleId);

  test('has a result for each finding, and for each verdict that fails the audit', () => {
    expect(version).toBe('2.1.0');
    expect(results).toHaveLength(report.findings.length + 2);
    expect(at(stranger)).toEqual(expect.arrayContaining(['untrusted/not-listed', 'rule:commit_message_regex']));
    expect(at(unsigned)).toContain('unsigned');
    expect(at(entry)).not.toContain('unsigned');
    for (const { ruleId, ruleIndex } of results) expect(tool.driver.rules[ruleIndex].id).toBe(ruleId);
  });

  test('lets no text become a link or a placeholder', () => {
    const findings = [{ ...report.findings[0], message: '[a](https://example.com) {0}' }];
    const [first] = JSON.parse(exportReport({ ...report, findings }, 'sarif')).runs[0].results;
    expect(first.message.text).toBe('\\[a\\](https://example.com) {{0}}');
  });

  test('of a clean audit has an empty list of results', () => {
    const clean = { ...report, findings: [], commits: [], tags: [] };
    expect(JSON.parse(exportReport(clean, 'sarif')).runs[0].results).toEqual([]);
  });
});

test('no text adds markup to the page', () => {
  const tagsIn = (subject) => exportReport(withSubject(subject), 'html').match(/<[^>]*>/g);
  const property = fc.property(fc.string({ unit: fc.constantFrom(...'<>/"\'&b ') }), (subject) => {
    expect(tagsIn(subject)).toEqual(tagsIn('x'));
  });
  fc.assert(property);
  expect(exportReport(report, 'html')).toContain('⟨U+202E⟩evil');
});
