import { textAt, valueAt } from '../base/json.ts';

/** Whether a header line's value agrees with the trailer. A field that the trailer lacks is its own fault. */
type Agrees = (value: string, fields: unknown) => boolean;

const squeezed = (text: string): string => text.replace(/\s+/g, ' ').trim();

/** `<service> [<artifact>] [→ <env>[/<region>…]]`; early versions of shiplog wrote `<none>` for no artifact. */
function deployAgrees(value: string, fields: unknown): boolean {
  const arrow = value.lastIndexOf(' → ');
  const what = squeezed(arrow < 0 ? value : value.slice(0, arrow));
  const env = textAt(fields, 'env');
  if (arrow >= 0 && env !== null && !`${value.slice(arrow + 3)}/`.startsWith(`${env}/`)) return false;
  const service = textAt(fields, 'what', 'service');
  if (service === null || what === squeezed(service)) return true;
  return what === squeezed(`${service} ${textAt(fields, 'what', 'artifact') || '<none>'}`);
}

/** The ways to write the reason, the longest first, each as its lines. Shiplog copies it in whole, line breaks and all. */
function reasonForms(fields: unknown): string[][] {
  const reason = textAt(fields, 'why', 'reason') || '—';
  const ticket = textAt(fields, 'why', 'ticket');
  const forms = [reason, reason.split('\n', 1)[0]!].flatMap((text) => (ticket ? [`${text} (${ticket})`, text] : text));
  return forms.map((text) => `Reason: ${text}`.split('\n').map(squeezed));
}

/** The header's lines, less those of a reason that agrees with the trailer: they may look like any other line. */
function withoutReason(header: string, fields: unknown): string[] {
  const lines = header.split('\n');
  const start = lines.findIndex((line) => line.startsWith('Reason:'));
  if (start < 0) return lines;
  const isWritten = (form: string[]): boolean => form.every((line, at) => line === squeezed(lines[start + at] ?? ''));
  return lines.toSpliced(start, reasonForms(fields).find(isWritten)?.length ?? 0);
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
  ['Reason', () => false],
  ['Status', firstWordIs(['status'])],
  ['Seq', firstWordIs(['seq'])],
  ['Author', authorAgrees],
  ['Repo', firstWordIs(['repo_head'], (word, oid) => oid.startsWith(word))],
]);

/** The labels of the lines above the trailer that tell people something other than the trailer tells machines. */
export function contradictedLines(header: string, fields: unknown): string[] {
  const labels = new Set<string>();
  for (const line of withoutReason(header, fields)) {
    const label = line.slice(0, Math.max(line.indexOf(':'), 0));
    if (labels.has(label)) continue;
    if (LINES.get(label)?.(line.slice(label.length + 1).trim(), fields) === false) labels.add(label);
  }
  return [...labels];
}
