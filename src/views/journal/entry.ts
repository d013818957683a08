import type { Audit } from '../../audit/result.ts';
import { decodeUtf8 } from '../../base/bytes.ts';
import type { Finding } from '../../base/finding.ts';
import { isObject, textAt, valueAt } from '../../base/json.ts';
import { visibleLines } from '../../base/wording.ts';
import { messageOfCommit, readCommit } from '../../git/commit.ts';
import { ObjectError, type Oid, orObjectError } from '../../git/repository.ts';
import type { Journal } from '../../shiplog/journal.ts';
import { readNote } from '../../shiplog/notes.ts';
import { logRefs } from '../../shiplog/refs.ts';
import { readTrailer, splitMessage } from '../../shiplog/trailer.ts';
import { findingsOfEntry, findJournal } from './find.ts';
import { rowOf, type TimelineRow } from './timeline.ts';

const SHOWN_BYTES = 40_000;
// eslint-disable-next-line no-control-regex
const COLOUR_CODE = /\x1b\[[\d;]{0,32}m/g;

/** Each label with the path of its field. */
const FIELDS = {
  Service: 'what.service',
  Artifact: 'what.artifact',
  Status: 'status',
  Environment: 'env',
  Region: 'where.region',
  Cluster: 'where.cluster',
  Namespace: 'where.namespace',
  Reason: 'why.reason',
  Ticket: 'why.ticket',
  Name: 'who.name',
  Email: 'who.email',
  Written: 'ts',
  Started: 'when.start_ts',
  Ended: 'when.end_ts',
  Seconds: 'when.dur_s',
  Pipeline: 'how.pipeline',
};
const RUN_FIELDS = {
  Command: 'run.cmd',
  Arguments: 'run.argv',
  'Exit code': 'run.exit_code',
  Status: 'run.status',
  Started: 'run.started_at',
  Finished: 'run.finished_at',
  Seconds: 'run.duration_s',
};

export interface Field {
  label: string;
  value: string;
}

/** A commit that an entry names. `inAudit` says whether the page can show it. */
export interface Named {
  id: string;
  inAudit: boolean;
}

export type EntryLog =
  /** `text` is the log's end, without colour codes, and with every other control character spelled out. */
  | { state: 'found'; ref: string; text: string; omittedBytes: number }
  | { state: 'unreadable'; cause: string }
  | { state: 'none'; promised: boolean };

export interface EntryView extends TimelineRow {
  env: string;
  journal: string;
  /** The grounds of the entry's own verdict, and of the deployed commit's. */
  detail: string;
  deployedDetail: string | null;
  deployedCommit: Named | null;
  roster: Named | null;
  fields: Field[];
  run: Field[] | null;
  /** `href` is null unless it is an http or https address. */
  runUrl: { text: string; href: string | null } | null;
  log: EntryLog;
  /** The anchor refs that are on this entry now, and the anchor that it recorded. */
  anchors: string[];
  previousAnchor: Named | null;
  findings: Finding[];
  message: string;
  older: Oid | null;
  newer: Oid | null;
}

function pick(labels: Record<string, string>, trailer: unknown): Field[] {
  return Object.entries(labels).flatMap(([label, path]) => {
    const value = valueAt(trailer, ...path.split('.')) ?? '';
    return value === '' ? [] : { label, value: typeof value === 'string' ? value : JSON.stringify(value) };
  });
}

/** A user name in an address is how a link passes for another host's. */
function webAddress(text: string): string | null {
  if (!/^https?:\/\//i.test(text) || !URL.canParse(text)) return null;
  const { href, username, password } = new URL(text);
  return username || password ? null : href;
}

async function logOf({ repository }: Audit, journal: Journal, oid: Oid, promised: boolean): Promise<EntryLog> {
  for (const ref of logRefs([...repository.refs.keys()], journal.policy.notes.value)) {
    const note = await orObjectError(readNote(repository, repository.refs.get(ref)!, oid));
    if (note instanceof ObjectError) return { state: 'unreadable', cause: note.message };
    if (note === null) continue;
    const end = decodeUtf8(note.subarray(-SHOWN_BYTES));
    const text = visibleLines(end.replace(COLOUR_CODE, '').replaceAll('\r\n', '\n'));
    return { state: 'found', ref, text, omittedBytes: Math.max(note.length - SHOWN_BYTES, 0) };
  }
  return { state: 'none', promised };
}

function anchorsOn({ repository, shiplog }: Audit, oid: Oid): string[] {
  const refs = [...repository.refs].filter(
    ([ref, tip]) => tip === oid && shiplog?.layouts.roleOf(ref)?.kind === 'anchor',
  );
  return refs.map(([ref]) => ref);
}

/** Looks in the journal that `ref` names first. Null if no journal in scope has the entry. */
export async function journalEntry(audit: Audit, ref: string, oid: Oid): Promise<EntryView | null> {
  const { history, rulings, coverage } = audit;
  const commit = history.indexOf(oid);
  const positionIn = (journal: Journal | null): number =>
    journal?.entries.findIndex((entry) => entry.commit === commit) ?? -1;
  const journal = [findJournal(audit, ref), ...(audit.shiplog?.journals ?? [])].find((one) => positionIn(one) >= 0);
  if (!journal) return null;
  const position = positionIn(journal);

  const message = messageOfCommit(await readCommit(audit.repository, oid));
  const trailer = readTrailer(splitMessage(message).json ?? '').fields;
  const named = (field: string): Named | null => {
    const id = textAt(trailer, field);
    return id ? { id, inAudit: coverage.inScope[history.indexOf(id)] === 1 } : null;
  };
  const neighbour = (step: number): Oid | null => history.oids[journal.entries[position + step]?.commit ?? -1] ?? null;
  const [runUrl, deployedCommit] = [textAt(trailer, 'how', 'run_url'), named('repo_head')];
  const row = rowOf(audit, journal, position);
  const deployedRuling = row.deployed === 'unknown' ? null : rulings.commits[history.indexOf(deployedCommit?.id ?? '')];
  return {
    ...row,
    env: journal.env,
    journal: journal.ref,
    detail: rulings.commits[commit]!.detail,
    deployedDetail: deployedRuling?.verdict === row.deployed ? deployedRuling.detail : null,
    deployedCommit,
    roster: named('trust_oid'),
    fields: pick(FIELDS, trailer),
    run: isObject(valueAt(trailer, 'run')) ? pick(RUN_FIELDS, trailer) : null,
    runUrl: runUrl ? { text: runUrl, href: webAddress(runUrl) } : null,
    log: await logOf(audit, journal, oid, valueAt(trailer, 'run', 'log_attached') === true),
    anchors: anchorsOn(audit, oid),
    previousAnchor: named('previous_anchor'),
    findings: findingsOfEntry(journal, position),
    message: message.slice(0, SHOWN_BYTES),
    older: neighbour(-1),
    newer: neighbour(1),
  };
}
