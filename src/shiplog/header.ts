import { textAt, valueAt } from './json.ts';

/** Whether a header line's value agrees with the trailer. A field that the trailer lacks is its own fault. */
type Agrees = (value: string, fields: unknown) => boolean;

/** `<service> [<artifact>] [→ <env>[/<region>…]]`; early versions of shiplog wrote `<none>` for no artifact. */
function deployAgrees(value: string, fields: unknown): boolean {
  const arrow = value.lastIndexOf(' → ');
  const what = (arrow < 0 ? value : value.slice(0, arrow)).trim();
  const env = textAt(fields, 'env');
  if (arrow >= 0 && env !== null && !`${value.slice(arrow + 3)}/`.startsWith(`${env}/`)) return false;
  const service = textAt(fields, 'what', 'service')?.trim();
  if (service === undefined || what === service) return true;
  return what === `${service} ${textAt(fields, 'what', 'artifact')?.trim() || '<none>'}`;
}

function reasonAgrees(value: string, fields: unknown): boolean {
  const reason = textAt(fields, 'why', 'reason')?.split('\n', 1)[0]!.trim() || '—';
  const ticket = textAt(fields, 'why', 'ticket');
  return value === reason || value === `${reason} (${ticket})`;
}

/** An email alone, or `Name <email>`. */
function authorAgrees(value: string, fields: unknown): boolean {
  const email = textAt(fields, 'who', 'email');
  return email === null || value === email || value.endsWith(`<${email}>`);
}

function firstWordIs(path: string[], same = (word: string, field: string) => word === field): Agrees {
  return (value, fields) => {
    const field = valueAt(fields, ...path);
    if (typeof field !== 'string' && typeof field !== 'number') return true;
    return same(value.split(' ', 1)[0]!.toLowerCase(), String(field).toLowerCase());
  };
}

const LINES = new Map<string, Agrees>([
  ['Deploy', deployAgrees],
  ['Reason', reasonAgrees],
  ['Status', firstWordIs(['status'])],
  ['Seq', firstWordIs(['seq'])],
  ['Author', authorAgrees],
  ['Repo', firstWordIs(['repo_head'], (word, oid) => oid.startsWith(word))],
]);

/** The labels of the lines above the trailer that tell people something other than the trailer tells machines. */
export function contradictedLines(header: string, fields: unknown): string[] {
  const labels = new Set<string>();
  for (const line of header.split('\n')) {
    const label = line.slice(0, Math.max(line.indexOf(':'), 0));
    if (labels.has(label)) continue;
    if (LINES.get(label)?.(line.slice(label.length + 1).trim(), fields) === false) labels.add(label);
  }
  return [...labels];
}
