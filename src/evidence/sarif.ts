import { sha256 } from '@noble/hashes/sha2.js';
import type { ObjectReport, Report } from '../audit/report.ts';
import { encodeUtf8, toHex } from '../base/bytes.ts';
import { type Finding, finding } from '../base/finding.ts';
import { shortOid, visible } from '../base/wording.ts';
import { jsonLines, jsonText } from './json-text.ts';
import { failsAudit } from './statements.ts';

const SCHEMA = 'https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json';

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

function* resultsOf(report: Report, ruleIds: string[]): Generator<object> {
  const ruleIndexes = new Map(ruleIds.map((id, at) => [id, at]));
  for (const { code, severity, oid, ref, message: text, pointer } of problemsOf(report)) {
    const logicalLocations = [oid && { name: oid, kind: 'object' }, ref && { name: visible(ref), kind: 'ref' }];
    yield {
      ruleId: code,
      ruleIndex: ruleIndexes.get(code),
      level: severity,
      message: message(text),
      // Code scanning services drop a result that names no file, and a commit is in none but this.
      locations: [
        { physicalLocation: { artifactLocation: { uri: '.git' } }, logicalLocations: logicalLocations.filter(Boolean) },
      ],
      partialFingerprints: { 'sigtrail/v1': toHex(sha256(encodeUtf8(jsonText([code, oid, ref, text])))) },
      properties: { oid, ref, pointer },
    };
  }
}

export function* sarifPieces(report: Report): Generator<string> {
  const { tool, result, summary, counts, scope, inputs, chain, shiplog, notChecked } = report;
  const codes = new Set<string>();
  for (const { code } of problemsOf(report)) codes.add(code);
  const ruleIds = [...codes].sort();
  const rules = ruleIds.map((id) => ({
    id,
    shortDescription: message(id.replace(/[/:]/, ': ').replace(/[-_]/g, ' ')),
  }));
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
  yield* jsonLines(resultsOf(report, ruleIds), '      ');
  yield `${document.slice(results + 2)}\n`;
}
