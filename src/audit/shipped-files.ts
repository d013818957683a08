import { SigtrailError } from '../base/errors.ts';
import type { Finding } from '../base/finding.ts';
import type { Control } from '../base/progress.ts';
import { count, grouped, listed } from '../base/wording.ts';
import type { Shipment } from '../files/shipment.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { shortRef } from '../git/ref-kind.ts';
import type { Oid } from '../git/repository.ts';
import { tagsOnTheWay } from './coverage.ts';
import { headName, oidOf, refsNamed } from './refs.ts';
import type { Judged } from './result.ts';

/** How shipped files compare with a commit's tree. The findings name the paths. */
export interface FilesReport {
  /** A full ref name, or `HEAD` if that is detached. */
  ref: string;
  commit: Oid;
  /** The archive's single top folder, which paths leave off. */
  topFolder: string | null;
  except: string[];
  matched: number;
  added: number;
  changed: number;
  missing: number;
  /** Submodules, and differences that were excused. */
  notCovered: number;
  exportIgnored: number;
}

export interface ShippedFiles {
  report: FilesReport | null;
  findings: Finding[];
  notChecked: string[];
}

function refusal(message: string, hint = 'Name the one tag or branch that the files were made from.'): SigtrailError {
  return new SigtrailError('bad-argument', message, hint);
}

function refToCompare({ repository, profile, request }: Judged): string {
  const named = new Set(profile.refs.flatMap((name) => refsNamed(repository, name, request.level === 'tag')));
  if (named.size > 1)
    throw refusal(`Files are compared with one ref, but ${named.size} are named: ${[...named].join(', ')}.`);
  const [ref = headName(repository)] = named;
  if (ref === null) throw refusal('Files are compared with HEAD unless a ref is named, and HEAD leads to no commit.');
  return ref;
}

/** A match with a tree that this audit does not answer for would pass for a signed one. */
function commitOf(judged: Judged, ref: string): CommitIndex {
  const { repository, history, request, coverage } = judged;
  const oid = oidOf(repository, ref);
  const tags = tagsOnTheWay(history, oid);
  const commit = tags[0] === undefined ? history.indexOf(oid) : history.tags[tags[0]]!.commit;
  if (commit === NO_COMMIT && request.names.includes(ref))
    throw refusal(`${ref} leads to no commit to compare the files with.`);
  const exemption = coverage.exemptionOf(commit);
  const isAsked = request.names.some((name) => history.tips.get(name) === commit);
  const isAnswered = coverage.inScope[commit] && exemption !== 'shiplog' && (exemption !== 'level' || isAsked);
  if (commit !== NO_COMMIT && (isAnswered || tags.some((tag) => coverage.tagCounted[tag]))) return commit;
  throw refusal(
    `The files would be compared with ${ref}, which lies outside the scope of this audit.`,
    'Name a ref that the range covers, or leave the range out.',
  );
}

/** Throws a `SigtrailError` if the files cannot be read, or there is no one tree in scope to compare them with. */
export async function checkShippedFiles(
  judged: Judged,
  shipment: Shipment | null | undefined,
  control: Control,
): Promise<ShippedFiles> {
  if (!shipment)
    return {
      report: null,
      findings: [],
      notChecked: ['No files were compared: a download or a checked-out folder may differ from what was signed.'],
    };
  const ref = refToCompare(judged);
  const except = judged.profile.filesExcept ?? [];
  return compareWithCommit(judged, { ref, at: commitOf(judged, ref), shipment, except }, control);
}

export async function compareWithCommit(
  { repository, history }: Judged,
  { ref, at, shipment, except }: { ref: string; at: CommitIndex; shipment: Shipment; except: string[] },
  control: Control = {},
): Promise<ShippedFiles & { report: FilesReport }> {
  const [commit, tree] = [history.oids[at]!, history.treeOf(at)];
  if (!tree) throw refusal(`${ref} leads to no commit with a tree to compare the files with.`);

  const { compareFiles } = await import('../files/compare.ts');
  const subject = { oid: commit, ref: repository.refs.has(ref) ? ref : null };
  const { findings, lacksModes, ...figures } = await compareFiles(
    repository,
    { shipment, tree, except, subject },
    control,
  );
  const [added, changed, missing, notCovered] = ['added', 'changed', 'missing', 'not-covered'].map(
    (kind) => findings.filter(({ code }) => code === `file-${kind}`).length,
  ) as [number, number, number, number];
  const notChecked = [
    notCovered > 0 && `${count(notCovered, 'path')} of the files: excused, or a submodule.`,
    findings.some(({ code }) => code.endsWith('-object')) &&
      'Some files were not compared, since part of the tree is absent.',
    lacksModes && 'Which files are executable, where their source does not record it.',
    shipment.kind === 'picked-folder' && 'Links in the folder, and any file that the browser did not hand over.',
  ].filter((line) => line !== false);
  return { report: { ref, commit, except, ...figures, added, changed, missing, notCovered }, findings, notChecked };
}

/** What matching files add to the answer. */
export function filesSentence({ ref, matched, notCovered }: FilesReport): string {
  const rest = notCovered > 0 ? `; ${count(notCovered, 'other path is', 'other paths are')} not covered` : '';
  return `${count(matched, 'file matches', 'files match')} the tree of ${shortRef(ref)}${rest}.`;
}

/** Null if no file differs. */
export function filesDifferences({ ref, added, changed, missing }: FilesReport): string | null {
  const kinds = Object.entries({ added, changed, 'left out': missing }).filter(([, amount]) => amount > 0);
  const amounts = listed(kinds.map(([kind, amount]) => `${grouped(amount)} ${kind}`));
  return kinds.length > 0 ? `The files are not those of ${shortRef(ref)}: ${amounts}.` : null;
}
