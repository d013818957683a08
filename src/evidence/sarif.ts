import { sha256 } from '@noble/hashes/sha2.js';
import type { ObjectReport, Report } from '../audit/report.ts';
import { encodeUtf8, toHex } from '../base/bytes.ts';
import { type Finding, finding } from '../base/finding.ts';
import { count, shortOid, visible } from '../base/wording.ts';
import { jsonLines, jsonText } from './json-text.ts';
import { failsAudit } from './statements.ts';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

/** GitHub's code scanning refuses a run with 25,000 results or more. */
const MOST_RESULTS = 24_999;
const LEFT_OUT = 'results-left-out';
/** Code scanning services drop a result that names no place in a file, and a commit is in none but this. */
const PLACE = { artifactLocation: { uri: '.git' }, region: { startLine: 1, startColumn: 1, endLine: 1, endColumn: 2 } };

const VERDICT_RULES: Record<string, [meaning: string, help: string]> = {
  unsigned: [
    'A commit that must be trusted has no signature.',
    'Have its author sign it, or require a level that leaves it out.',
  ],
  untrusted: [
    'The signature is good, but its key had no authority.',
    'Have a key with authority sign instead, or give this key authority.',
  ],
  unverifiable: [
    'The signature could not be checked.',
    "Supply what the result says is lacking, such as the signer's public key.",
  ],
  invalid: [
    'The signature does not match, or cannot be parsed.',
    'Find out who changed the object, and do not use it.',
  ],
  rule: ['A push rule is broken.', 'Change the commit or ref so that it meets the rule that the result names.'],
};

function ruleOf(id: string): object {
  const name = id.replace(/[/:]/, ': ').replace(/[-_]/g, ' ');
  const kind = id.split(/[/:]/)[0]!;
  const [meaning, help] = Object.hasOwn(VERDICT_RULES, kind)
    ? VERDICT_RULES[kind]!
    : [
        `The audit of the history found: ${name}.`,
        'Each result gives its cause. An error fails the audit, and a warning does not.',
      ];
  return { id, shortDescription: message(name), fullDescription: message(meaning), help: message(help) };
}

/** In SARIF's plain text, braces are placeholders and brackets make links. */
function message(text: string): { text: string } {
  return {
    text: visible(text)
      .replace(/[{}]/g, '$&$&')
      .replace(/[\\[\]]/g, '\\$&'),
  };
}

function verdictFinding({ oid, verdict, reason, detail }: ObjectReport, what: string): Finding {
  return finding('error', reason ? `${verdict}/${reason}` : verdict, { oid }, `${what} is ${verdict}. ${detail}`);
}

/** The findings, and each verdict that fails the audit. */
function* problemsOf({ findings, commits, tags }: Report): Generator<Finding> {
  yield* findings;
  for (const tag of tags) if (failsAudit(tag, 'tag')) yield verdictFinding(tag, `Tag ${tag.name}`);
  for (const commit of commits) {
    if (failsAudit(commit, 'commit')) yield verdictFinding(commit, `Commit ${shortOid(commit.oid)}`);
  }
}

/** Where there are too many, errors are kept before warnings, and a last result counts the rest. */
function problemsToList(report: Report): Finding[] {
  const all = [...problemsOf(report)];
  if (all.length <= MOST_RESULTS) return all;
  const ranked = ['error', 'warning'].flatMap((level) => all.filter(({ severity }) => severity === level));
  const rest = ranked.splice(MOST_RESULTS - 1);
  const text = `${count(rest.length, 'more result')} did not fit. The JSON report lists them all.`;
  return [...ranked, finding(rest[0]!.severity, LEFT_OUT, {}, text)];
}

function* resultsOf(problems: Finding[], ruleIds: string[]): Generator<object> {
  const ruleIndexes = new Map(ruleIds.map((id, at) => [id, at]));
  for (const { code, severity, oid, ref, message: text, pointer } of problems) {
    const logicalLocations = [oid && { name: oid, kind: 'object' }, ref && { name: visible(ref), kind: 'ref' }];
    const digest = toHex(sha256(encodeUtf8(jsonText([code, oid, ref, text]))));
    yield {
      ruleId: code,
      ruleIndex: ruleIndexes.get(code),
      level: severity,
      message: message(text),
      locations: [{ physicalLocation: PLACE, logicalLocations: logicalLocations.filter(Boolean) }],
      partialFingerprints: { 'sigtrail/v1': digest, primaryLocationLineHash: `${digest.slice(0, 16)}:1` },
      properties: { oid, ref, pointer },
    };
  }
}

export function* sarifPieces(report: Report): Generator<string> {
  const { tool, result, summary, counts, scope, inputs, chain, shiplog, notChecked } = report;
  const problems = problemsToList(report);
  const ruleIds = [...new Set(problems.map(({ code }) => code))].sort();
  const rules = ruleIds.map(ruleOf);
  const notifications = notChecked.map((text) => ({ level: 'note', message: message(`Not checked: ${text}`) }));
  const run = {
    tool: { driver: { name: tool.name, version: tool.version, rules } },
    invocations: [{ executionSuccessful: true, toolExecutionNotifications: notifications }],
    properties: { result, summary, counts, scope, inputs, chain, shiplog, notChecked },
    results: [],
  };
  const document = jsonText({ $schema: SCHEMA, version: '2.1.0', runs: [run] }, 2);
  const results = document.lastIndexOf('[]');
  yield document.slice(0, results);
  yield* jsonLines(resultsOf(problems, ruleIds), '      ');
  yield `${document.slice(results + 2)}\n`;
}
