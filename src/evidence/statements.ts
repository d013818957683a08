import { levelName } from '../audit/level.ts';
import type { ObjectReport, Report } from '../audit/report.ts';
import { utcDate, utcTime } from '../base/wording.ts';

export interface Statement {
  label: string;
  value: string;
}

/** What a report on paper says beyond the report's own fields, which hold no name and no clock time. */
export interface Filing {
  /** The repository's. */
  name?: string;
  date?: Date;
}

/** What was audited, by what, against what. The CSV and the page both begin with these. */
export function statementsOf(
  { tool, level, scope, chain, shiplog, inputs }: Report,
  { name, date }: Filing,
): Statement[] {
  const pinned = (pin: { pinned: boolean }): string => (pin.pinned ? 'pinned' : 'not pinned');
  const statements: [string, string | null][] = [
    ['Repository', name ?? null],
    ['Audited on', date ? `${utcDate(date.getTime() / 1000)} (UTC)` : null],
    // Version 0.1.0 knew one level, and did not name it.
    ['Level', level ? `${levelName(level)}. ${level.unproved}` : 'Every commit'],
    ['Made by', `${tool.name} ${tool.version}`],
    [
      'Scope',
      scope.narrowed ? 'Only the refs or the range that were asked for' : 'All branches, tags and shiplog refs',
    ],
    ['Main line', scope.mainLine],
    ['Root', chain ? `${chain.did} (${pinned(chain)})` : 'None: no chain of trust was followed'],
    ['Signers file', chain?.signersPath ?? null],
    ['Shiplog genesis', shiplog?.genesis ? `${shiplog.genesis} (${pinned(shiplog)})` : null],
    ['Keys', inputs.keys.length === 0 ? 'None were given' : null],
    ['Rules', inputs.rulesDigest ? `SHA-256 ${inputs.rulesDigest}` : 'None were given'],
    ['Shiplog overrides', inputs.shiplogOverridesDigest && `SHA-256 ${inputs.shiplogOverridesDigest}`],
  ];
  return statements.flatMap(([label, value]) => (value === null ? [] : { label, value }));
}

/** Whether this verdict alone fails the audit. A tag may be unsigned. */
export function failsAudit({ verdict, counted }: ObjectReport, kind: 'commit' | 'tag'): boolean {
  return counted && verdict !== 'trusted' && !(kind === 'tag' && verdict === 'unsigned');
}

/** A verdict's own sentence, with the time that a log vouches for. */
export function detailOf({ detail, loggedAt }: Pick<ObjectReport, 'detail' | 'loggedAt'>): string {
  return loggedAt === undefined ? detail : `${detail} A transparency log recorded it at ${utcTime(loggedAt)}.`;
}
