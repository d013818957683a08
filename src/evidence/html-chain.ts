import type { ChainReport } from '../audit/report.ts';
import { count, utcDate } from '../base/wording.ts';
import { code, type Content, type Markup, markup, section, small } from './markup.ts';

type Epoch = ChainReport['epochs'][number];

const [WIDTH, LABELS, ROW, AXIS] = [760, 230, 18, 26];
const [MOST_LANES, MOST_DATES, LABEL_CHARACTERS] = [45, 6, 34];

function nameOf({ names }: ChainReport, key: string): string | null {
  return names && Object.hasOwn(names, key) ? names[key]! : null;
}

/** A key's lane: a bar over each run of periods that list it, and a dot where it signed the change. */
function lane(chain: ChainReport, key: string, row: number): Markup {
  const { epochs } = chain;
  const [y, width] = [AXIS + row * ROW + ROW / 2, (WIDTH - LABELS) / epochs.length];
  const x = (column: number): string => (LABELS + column * width).toFixed(1);
  const lists = epochs.map(({ keys }) => keys.includes(key));
  const bars = lists.flatMap((isListed, start) => {
    if (!isListed || lists[start - 1]) return [];
    const end = lists.indexOf(false, start);
    return markup`<line class="listed" x1="${x(start)}" x2="${x(end < 0 ? lists.length : end)}" y1="${y}" y2="${y}"/>`;
  });
  const dots = epochs.flatMap(({ signedBy }, at) =>
    signedBy === key ? markup`<circle cx="${x(at)}" cy="${y}" r="4"/>` : [],
  );
  const label = [...`${key.replace('SHA256:', '').slice(0, 8)} ${nameOf(chain, key) ?? ''}`];
  const text = label.length > LABEL_CHARACTERS ? `${label.slice(0, LABEL_CHARACTERS - 1).join('')}…` : label.join('');
  return markup`<text x="0" y="${y + 4}">${text}</text>${bars}${dots}`;
}

function* picture(chain: ChainReport): Generator<Markup> {
  const { epochs } = chain;
  const all = [...new Set(epochs.flatMap(({ keys }) => keys))];
  const keys = all.slice(0, MOST_LANES);
  if (keys.length === 0) return;
  const [height, every] = [AXIS + keys.length * ROW, Math.ceil(epochs.length / MOST_DATES)];
  const dates = epochs.flatMap(({ time }, at) => {
    const x = LABELS + (at * (WIDTH - LABELS)) / epochs.length;
    if (at % every !== 0 || time === undefined || x > WIDTH - 70) return [];
    const [left, text] = [x.toFixed(1), (x + 4).toFixed(1)];
    return markup`<line x1="${left}" x2="${left}" y1="4" y2="${height}"/><text x="${text}" y="14">${utcDate(time)}</text>`;
  });
  const more =
    all.length > keys.length ? ` ${count(all.length - keys.length, 'more key is', 'more keys are')} listed below.` : '';
  yield markup`<figure><svg viewBox="0 0 ${WIDTH} ${height}" role="img" aria-label="When each key was authorised">`;
  yield markup`${dates}${keys.map((key, row) => lane(chain, key, row))}</svg>`;
  yield markup`<figcaption>A bar shows when a key was authorised, and a dot who signed each change. Periods are drawn equally wide, and their dates are the committers' claims.${more}</figcaption></figure>`;
}

function changeCells(chain: ChainReport, earlier: ReadonlyMap<string, Epoch>, at: number): (Content | Content[])[] {
  const { commit, keys, time, signedBy, replaces } = chain.epochs[at]!;
  const before = (replaces?.map((oid) => earlier.get(oid)) ?? [chain.epochs[at - 1]]).flatMap((old) => old?.keys ?? []);
  const [was, is] = [new Set(before), new Set(keys)];
  const line = (sign: string, key: string): Markup =>
    markup`<div>${sign} <bdi>${nameOf(chain, key)}</bdi> ${code(key)}</div>`;
  const changes = [
    ...keys.filter((key) => !was.has(key)).map((key) => line('+', key)),
    ...[...was].filter((key) => !is.has(key)).map((key) => line('−', key)),
  ];
  const by = signedBy ? `Signed by ${nameOf(chain, signedBy) ?? signedBy}` : null;
  return [
    [time === undefined ? null : utcDate(time), small(code(commit))],
    [...(changes.length > 0 ? changes : ['The same keys, under other names or terms']), small(by)],
  ];
}

/** The chain as a picture, and each change of keys as a difference. */
export function* chainPieces(chain: ChainReport | null): Generator<Markup> {
  if (!chain || chain.epochs.length === 0) return;
  yield markup`<h2>The chain of trust</h2>`;
  yield* picture(chain);
  const byCommit = new Map(chain.epochs.map((epoch) => [epoch.commit, epoch]));
  yield* section('Changes of keys', ['When', 'Change'], [...chain.epochs.keys()], (at) =>
    changeCells(chain, byCommit, at),
  );
}
