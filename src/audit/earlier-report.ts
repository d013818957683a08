import { SigtrailError } from '../base/errors.ts';
import type { Finding } from '../base/finding.ts';
import { decodeSavedText } from '../base/saved-text.ts';
import { isOid, type Oid } from '../git/repository.ts';
import type { Baseline, Memory } from './baseline.ts';
import type { NamedFile } from './inputs.ts';
import type { Report } from './report.ts';

function isId(value: unknown): value is Oid {
  return typeof value === 'string' && (isOid(value, 'sha1') || isOid(value, 'sha256'));
}

function isFinding(value: Partial<Finding> | null): value is Finding {
  const isSubject = (subject: unknown): boolean => subject === null || typeof subject === 'string';
  if (typeof value?.code !== 'string' || typeof value.message !== 'string') return false;
  return (value.severity === 'error' || value.severity === 'warning') && isSubject(value.oid) && isSubject(value.ref);
}

function parseReport({ bytes }: NamedFile): Partial<Report> | null {
  try {
    return JSON.parse(decodeSavedText(bytes).text) as Partial<Report> | null;
  } catch {
    return null;
  }
}

/** Version 0.1.0 wrote only the tips in scope, and the main line is among them unless a range was audited. */
function mainLineIn({ scope, remembered }: Partial<Report>): Baseline['mainLine'] {
  if (remembered) return remembered.mainLine;
  const ref = scope?.mainLine ?? null;
  const oid = scope?.tips?.[ref ?? 'HEAD'];
  return oid === undefined ? null : { ref, oid, named: scope?.narrowed === true };
}

function headIn(report: Partial<Report>): Baseline['head'] {
  if (report.remembered) return report.remembered.head;
  const { ref = null, oid = '', named } = mainLineIn(report) ?? {};
  return ref === null || named ? null : { ref, oid };
}

function isTip(value: Baseline['mainLine'] | Baseline['head']): boolean {
  return value === null || (isId(value?.oid) && (value.ref === null || typeof value.ref === 'string'));
}

/** What an earlier JSON report remembers, for a later audit to be compared with. */
export function readEarlierReport(file: NamedFile): { memory: Memory; earlierCommits: Oid[] } {
  const report = parseReport(file);
  const tips = report?.remembered ? report.remembered.tips : report?.scope?.tips;
  const open = report?.changes?.open ?? [];
  const [root, shiplogGenesis] = report?.remembered
    ? [report.remembered.root, report.remembered.shiplogGenesis]
    : [report?.chain?.root ?? null, report?.shiplog?.genesis ?? null];
  const isWhole =
    report?.version === 1 &&
    Array.isArray(report.commits) &&
    typeof tips === 'object' &&
    [...Object.values(tips ?? [null]), ...[root, shiplogGenesis].filter((oid) => oid !== null)].every(isId) &&
    [mainLineIn(report), headIn(report)].every(isTip) &&
    Array.isArray(open) &&
    open.every(isFinding);
  if (!isWhole) {
    const hint = 'Give a file that sigtrail verify --json wrote, or that the page exported as JSON.';
    throw new SigtrailError('bad-file', `${file.name} is not a whole sigtrail report of version 1.`, hint);
  }
  const refTips = Object.fromEntries(Object.entries(tips).filter(([name]) => name.startsWith('refs/')));
  // A pin that did not match says nothing about the repository.
  const hadRoot = Boolean(report.remembered || report.chain?.epochs?.length) || !report.chain?.pinned;
  return {
    memory: {
      baseline: {
        root: hadRoot ? root : null,
        rootChosen: (report.remembered ? report.remembered.rootChosen : report.chain?.pinned) === true,
        shiplogGenesis,
        tips: refTips,
        mainLine: mainLineIn(report),
        head: headIn(report),
        hasEveryRef: Boolean(report.remembered) || report.scope?.narrowed === false,
      },
      open,
    },
    earlierCommits: report.commits!.map((commit) => commit?.oid).filter(isId),
  };
}
