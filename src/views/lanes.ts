import { answerOf } from '../audit/answer.ts';
import type { Audit } from '../audit/result.ts';
import { signerName } from '../audit/signer-names.ts';
import type { CommitIndex } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { Epoch } from '../trust/chain/scheme.ts';
import { type Lineage, type LineageName, lineageOf } from './lineage.ts';

/** Past these, the picture is paged, and the least active keys share a lane. */
const EPOCHS_A_PAGE = 200;
const MOST_LANES = 120;
const MOST_OUTSIDERS = 8;
const BREAKS_AN_EPOCH = 5;
const BREAK_CODES = [
  'unauthorized-signers-change',
  'missing-object',
  'corrupt-object',
  'signer-since-removed',
  'trust-threshold',
  'trust-invalid',
];

export interface LaneCell {
  /** A position in `Lanes.epochs`. */
  epoch: number;
  /** Of the commits that count. */
  trusted: number;
  notTrusted: number;
}

export interface Lane {
  /** A fingerprint or an identity; or `unsigned`, or `others` for keys that share a lane. */
  key: string;
  kind: 'listed' | 'outsider' | 'others' | 'unsigned';
  name: string;
  /** Unbroken runs of epochs that start with the key in authority, as first and last position. */
  runs: [number, number][];
  /** The epochs in whose course its authority ran out. */
  lapses: number[];
  /** When the newest list that names it retired it. */
  retiredAt: number | null;
  cells: LaneCell[];
}

export interface LaneEpoch {
  /** Counted from 1, over all pages. */
  number: number;
  oid: Oid;
  subject: string;
  time: number;
  /** Positions in `Lanes.lanes`. The signer is null if the commit is unsigned. */
  signer: number | null;
  admitted: number[];
  removed: number[];
  keyCount: number;
  /** The numbers of the epochs that it took over from. */
  replaces: number[];
  breaks: { oid: Oid; message: string }[];
  breakCount: number;
}

export interface Lanes {
  pinned: boolean;
  /** Without any, a commit that is not trusted only lacks proof. */
  hasProblems: boolean;
  epochCount: number;
  page: number;
  pageCount: number;
  epochs: LaneEpoch[];
  lanes: Lane[];
}

const UNSIGNED = 'unsigned';
const OTHERS = 'others';

/** Lanes by key, in the order in which keys first appear. */
class LaneBook {
  readonly lanes = new Map<string, Lane & { byEpoch: Map<number, LaneCell>; total: number }>();

  of(key: string, kind: Lane['kind'], name: string): Lane & { byEpoch: Map<number, LaneCell>; total: number } {
    if (!this.lanes.has(key)) {
      const empty = { runs: [], lapses: [], retiredAt: null, cells: [], byEpoch: new Map(), total: 0 };
      this.lanes.set(key, { key, kind, name, ...empty });
    }
    return this.lanes.get(key)!;
  }

  count(lane: ReturnType<LaneBook['of']>, epoch: number, trusted: number, notTrusted: number): void {
    let cell = lane.byEpoch.get(epoch);
    if (!cell) {
      lane.byEpoch.set(epoch, (cell = { epoch, trusted: 0, notTrusted: 0 }));
      lane.cells.push(cell);
    }
    cell.trusted += trusted;
    cell.notTrusted += notTrusted;
    lane.total += trusted + notTrusted;
  }

  /** Keeps the `most` busiest lanes of a kind, and puts the rest into one. */
  fold(kind: Lane['kind'], most: number): void {
    const busiest = [...this.lanes.values()].filter((lane) => lane.kind === kind).sort((a, b) => b.total - a.total);
    for (const lane of busiest.slice(most)) {
      this.lanes.delete(lane.key);
      const others = this.of(OTHERS, 'others', 'Other keys');
      for (const { epoch, trusted, notTrusted } of lane.cells) this.count(others, epoch, trusted, notTrusted);
    }
  }

  finished(): Lane[] {
    const order = ['listed', 'outsider', 'others', 'unsigned'];
    return [...this.lanes.values()]
      .sort((a, b) => order.indexOf(a.kind) - order.indexOf(b.kind))
      .map(({ key, kind, name, runs, lapses, retiredAt, cells }) => ({
        key,
        kind,
        name,
        runs,
        lapses,
        retiredAt,
        cells: cells.sort((a, b) => a.epoch - b.epoch),
      }));
  }
}

/** A listed key has its own lane. Any other goes by its signer, who may have a certificate for each commit. */
function laneKey(audit: Audit, commit: number): string | null {
  const { grant, authority } = audit.rulings.commits[commit]!;
  return grant && authority !== 'auditor' ? grant.entry : signerName(audit, audit.signatures.commits[commit]);
}

/** As the chain judges a retirement: a backdated commit does not turn the clock back. */
function timeAt({ chain, history }: Audit, commit: CommitIndex): number {
  return Math.max(history.committerTimes[commit] ?? 0, chain?.latestTimeAt(commit) ?? 0);
}

function keysAt({ list }: Epoch, time: number): string[] {
  return list.keys.filter(({ validUntil = Infinity }) => validUntil >= time).map(({ fingerprint }) => fingerprint);
}

function drawAuthority(book: LaneBook, audit: Audit, lineage: Lineage, first: number, last: number): void {
  const { epochs, epochOf, names } = lineage;
  const ends = epochs.map(({ commit }) => timeAt(audit, commit));
  for (const commit of audit.history.order) {
    const under = epochOf[commit]!;
    if (under >= 0) ends[under] = Math.max(ends[under]!, audit.history.committerTimes[commit]!);
  }
  const newest = ends.reduce((latest, end) => Math.max(latest, end));
  for (let position = first; position <= last; position++) {
    const [epoch, column] = [epochs[position]!, position - first];
    const start = timeAt(audit, epoch.commit);
    for (const { fingerprint, validUntil = Infinity } of epoch.list.keys) {
      const lane = book.of(fingerprint, 'listed', names.get(fingerprint) ?? '');
      const run = lane.runs.at(-1);
      lane.retiredAt = validUntil < newest ? validUntil : null;
      if (validUntil < start || run?.[1] === column) continue;
      if (run?.[1] === column - 1 && lane.lapses.at(-1) !== column - 1) run[1]++;
      else lane.runs.push([column, column]);
      if (validUntil < ends[position]!) lane.lapses.push(column);
    }
  }
}

function buildLanes(audit: Audit, lineage: Lineage, isRoster: boolean, first: number, last: number): Lane[] {
  const { history, rulings, coverage } = audit;
  const { epochs, epochOf, names } = lineage;
  const book = new LaneBook();
  drawAuthority(book, audit, lineage, first, last);
  const openers = new Set(epochs.map(({ commit }) => commit));
  for (const commit of history.order) {
    if (epochOf[commit]! < first || epochOf[commit]! > last) continue;
    const key = laneKey(audit, commit);
    const counts = isRoster || coverage.counted[commit] === 1;
    if (!counts && (key === null || !openers.has(commit))) continue;
    const ruling = rulings.commits[commit]!;
    const { email } = history.committers[commit]!;
    const name = ruling.forge ?? names.get(key ?? '') ?? (ruling.verdict === 'trusted' ? email : `claims ${email}`);
    const isUnsigned = ruling.verdict === 'unsigned';
    const lane =
      key === null
        ? book.of(
            isUnsigned ? UNSIGNED : OTHERS,
            isUnsigned ? 'unsigned' : 'others',
            isUnsigned ? 'Not signed' : 'Other keys',
          )
        : book.of(key, 'outsider', name);
    const trusted = Number(ruling.verdict === 'trusted');
    if (counts) book.count(lane, epochOf[commit]! - first, trusted, 1 - trusted);
  }
  book.fold('outsider', MOST_OUTSIDERS);
  book.fold('listed', MOST_LANES);
  return book.finished();
}

function describeEpoch(audit: Audit, lineage: Lineage, position: number, lanes: Map<string, number>): LaneEpoch {
  const { commit, replaces } = lineage.epochs[position]!;
  const time = timeAt(audit, commit);
  const now = new Set(keysAt(lineage.epochs[position]!, time));
  const before = new Set(replaces.flatMap((epoch) => keysAt(epoch, time)));
  const lanesOf = (keys: Set<string>, except: Set<string>): number[] =>
    [...keys].flatMap((key) => (except.has(key) ? [] : (lanes.get(key) ?? [])));
  const signer = laneKey(audit, commit);
  return {
    number: position + 1,
    oid: audit.history.oids[commit]!,
    subject: audit.history.subjects[commit]!,
    time: audit.history.committerTimes[commit]!,
    signer: signer === null ? null : (lanes.get(signer) ?? lanes.get(OTHERS) ?? null),
    admitted: lanesOf(now, before),
    removed: lanesOf(before, now),
    keyCount: now.size,
    replaces: replaces.map((epoch) => lineage.positions.get(epoch)! + 1),
    breaks: [],
    breakCount: 0,
  };
}

/** Keys as lanes over the epochs. Null if there are none. */
export function lanesOf(audit: Audit, name: LineageName, wantedPage: number): Lanes | null {
  const lineage = lineageOf(audit, name);
  if (!lineage) return null;
  const epochCount = lineage.epochs.length;
  const pageCount = Math.ceil(epochCount / EPOCHS_A_PAGE);
  const page = Math.min(Math.max(wantedPage, 0), pageCount - 1);
  const first = page * EPOCHS_A_PAGE;
  const last = Math.min(first + EPOCHS_A_PAGE, epochCount) - 1;

  const lanes = buildLanes(audit, lineage, name === 'roster', first, last);
  const positions = new Map(lanes.map((lane, position) => [lane.key, position]));
  const epochs = Array.from({ length: last - first + 1 }, (_, at) =>
    describeEpoch(audit, lineage, first + at, positions),
  );
  for (const { code, severity, oid, message } of audit.findings) {
    if (oid === null || severity !== 'error' || !BREAK_CODES.includes(code)) continue;
    const epoch = epochs[(lineage.epochOf[audit.history.indexOf(oid)] ?? -1) - first];
    if (epoch && epoch.breakCount++ < BREAKS_AN_EPOCH) epoch.breaks.push({ oid, message });
  }
  return {
    pinned: lineage.pinned,
    hasProblems: answerOf(audit) === 'problems',
    epochCount,
    page,
    pageCount,
    epochs,
    lanes,
  };
}
