import { expect, test } from 'vitest';
import { exportReport } from '../../../src/evidence/formats.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { TestRepository } from '../../fixtures/git.ts';

const repository = new TestRepository();
repository.commit();
repository.tag('v1');
const { report } = await auditRepository(repository);
const runOf = (changes) => JSON.parse(exportReport({ ...report, ...changes }, 'sarif')).runs[0];

test('has every field that code scanning requires', () => {
  const { tool, results } = runOf({});
  const text = { text: expect.stringMatching(/\w/) };
  expect(tool.driver.rules).toHaveLength(2);
  for (const rule of tool.driver.rules) {
    expect(rule).toMatchObject({ shortDescription: text, fullDescription: text, help: text });
  }
  const region = { startLine: 1, startColumn: 1, endLine: 1, endColumn: 2 };
  for (const result of results) expect(result.locations).toMatchObject([{ physicalLocation: { region } }]);
  expect(new Set(results.map((result) => result.partialFingerprints.primaryLocationLineHash)).size).toBe(2);
});

test('stays under 25,000 results, keeps the errors, and counts the rest', () => {
  const { results, tool } = runOf({ findings: Array(25_000).fill(report.findings[0]) });
  expect([results.length, results[0].ruleId]).toEqual([24_999, 'unsigned']);
  expect(results.at(-1).message.text).toContain('3 more results');
  expect(tool.driver.rules[results.at(-1).ruleIndex].id).toBe('results-left-out');
});
