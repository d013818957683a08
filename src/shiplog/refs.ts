import { canonicalName, kindByName, NOTES, SHIPLOG } from '../git/ref-kind.ts';

/** Where git and the forges keep source code. A ref here is never shiplog's on a policy's word. */
const ORDINARY = ['heads', 'tags', 'remotes', 'replace', 'stash', 'pull', 'pull-requests', 'merge-requests', 'changes'];

export const TRUST_REF = `${SHIPLOG}trust/root`;
export const POLICY_REF = `${SHIPLOG}policy/current`;

/** A plain clone leaves shiplog's refs behind, and the logs lie apart from the rest. */
export const FETCH_COMMAND = `git fetch origin '${SHIPLOG}*:${SHIPLOG}*' '${NOTES}${SHIPLOG}*:${NOTES}${SHIPLOG}*'`;
export const NO_TRUST_REF = `The repository has no trust ref, which a plain clone leaves behind. Fetch it with: ${FETCH_COMMAND}`;

/** Where journals, anchors and logs are kept, by canonical name. The first two end with a slash. */
export interface Layout {
  journals: string;
  anchors: string;
  notes: string;
}

export const STANDARD_LAYOUT: Layout = {
  journals: `${SHIPLOG}journal/`,
  anchors: `${SHIPLOG}anchors/`,
  notes: `${SHIPLOG}notes/logs`,
};

/** git keeps notes under `refs/notes/`, followed by the whole name that it was given. Others may use the name itself. */
function notesRefs(place: string): string[] {
  return place.startsWith(NOTES) ? [place] : [NOTES + place, place];
}

/** The refs that may hold the logs of a journal whose policy names this place, in the order in which to look. */
export function logRefs(refs: readonly string[], place: string): string[] {
  const names = [...new Set([place, STANDARD_LAYOUT.notes])].flatMap(notesRefs);
  return names.flatMap((name) => copiesOf(refs, name));
}

export type RefRole = { kind: 'journal' | 'anchor'; env: string } | { kind: 'trust' | 'policy' | 'notes' | 'other' };

export function isOrdinary(ref: string): boolean {
  return ORDINARY.includes(canonicalName(ref).split('/', 2)[1] ?? '');
}

/** Why a policy may not name this ref or prefix; null if it may. */
export function placeProblem(place: string): string | null {
  if (place === 'refs/') return 'would take in every branch and tag';
  if (!/^refs\/[^/]/.test(place)) return 'must start with refs/';
  return isOrdinary(place) ? 'must not lie among ordinary branches or tags' : null;
}

/** Each place, with the rank of the first layout that names it. 0 is the highest. */
type Places = Map<string, number>;

/** The standard layout and those that policies name. The standard one always holds, so a move hides nothing. */
export class Layouts {
  private readonly places: Record<keyof Layout, Places> = { journals: new Map(), anchors: new Map(), notes: new Map() };

  /** `moved` has the policy with the most say first. */
  constructor(moved: Iterable<Partial<Layout>> = []) {
    [STANDARD_LAYOUT, ...moved].forEach((layout, rank) => {
      for (const role of ['journals', 'anchors', 'notes'] as const) {
        const place = layout[role];
        for (const name of !place ? [] : role === 'notes' ? notesRefs(place) : [place]) {
          if (!this.places[role].has(name)) this.places[role].set(name, rank);
        }
      }
    });
  }

  /**
   * Null for a ref that is not shiplog's. Where places overlap, the narrower wins. But anchors and logs are hardly
   * checked, so a layout cannot put them over the journals of one that outranks it.
   */
  roleOf(ref: string): RefRole | null {
    const name = canonicalName(ref);
    if (isOrdinary(name)) return null;
    if (name === TRUST_REF) return { kind: 'trust' };
    if (name === POLICY_REF) return { kind: 'policy' };
    const { journals, anchors, notes } = this.places;
    const prefixes = prefixesOf(name);
    const journal = prefixes.find((prefix) => journals.has(prefix)) ?? '';
    const journalRank = prefixes.reduce((best, prefix) => Math.min(best, journals.get(prefix) ?? best), Infinity);
    const holds = (places: Places, place: string): boolean =>
      places.has(place) && places.get(place)! <= journalRank && place.length > journal.length;

    if (holds(notes, name)) return { kind: 'notes' };
    const anchor = prefixes.find((prefix) => holds(anchors, prefix));
    if (anchor) return { kind: 'anchor', env: name.slice(anchor.length) };
    if (journal) return { kind: 'journal', env: name.slice(journal.length) };
    // Any other branch is source code, whatever it is called.
    return ref.startsWith(SHIPLOG) ? { kind: 'other' } : null;
  }
}

/** The folders that a ref lies in, the narrowest first. */
function prefixesOf(name: string): string[] {
  const prefixes: string[] = [];
  for (let end = name.lastIndexOf('/'); end > 0; end = name.lastIndexOf('/', end - 1)) {
    prefixes.push(name.slice(0, end + 1));
  }
  return prefixes;
}

/** Shiplog's own namespace first, then the local branch, then remote-tracking copies. */
export function byPreference(a: string, b: string): number {
  const rank = (ref: string): number => ['branch', 'remote-branch'].indexOf(kindByName(ref));
  return rank(a) - rank(b) || (a < b ? -1 : 1);
}

/** Every form of one ref that the repository has. */
export function copiesOf(refs: Iterable<string>, ref: string): string[] {
  const name = canonicalName(ref);
  return [...refs].filter((other) => canonicalName(other) === name).sort(byPreference);
}
