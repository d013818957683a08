import type { Finding, Subject } from '../base/finding.ts';
import { isObject, textAt } from '../base/json.ts';
import { faultFindings, schemaFaults } from './faults.ts';
import { type Fault, readJson } from './json.ts';
import { trailer as validateTrailer } from './schemas/validators.generated.js';

export interface Trailer {
  /** Null unless it is one unambiguous JSON object. It may still break the schema, so no field's type is certain. */
  fields: Record<string, unknown> | null;
  faults: Fault[];
}

/** Cuts a message at its first line that starts with `---`. `json` is null if there is no such line. */
export function splitMessage(message: string): { header: string; json: string | null } {
  const start = `\n${message}`.indexOf('\n---');
  if (start < 0) return { header: message, json: null };
  const end = message.indexOf('\n', start);
  return { header: message.slice(0, start), json: end < 0 ? '' : message.slice(end + 1) };
}

/** What breaks the schema in a way that shiplog itself does. */
function toleratedFaults(fields: unknown, faults: readonly Fault[]): Fault[] {
  const [pointer, status] = ['/run/status', textAt(fields, 'run', 'status') ?? 'success'];
  if (['success', 'failed'].includes(status) || faults.some((fault) => fault.pointer === pointer)) return [];
  return [{ pointer, problem: `is ${status}, which shiplog's schema allows only for /status` }];
}

/** The findings about a trailer's form. */
export function trailerFindings({ fields, faults }: Trailer, subject: Subject): Finding[] {
  return [
    ...faultFindings('error', 'trailer-invalid', subject, 'the trailer', faults),
    ...faultFindings('warning', 'journal-run-status', subject, 'the trailer', toleratedFaults(fields, faults)),
  ];
}

export function readTrailer(json: string): Trailer {
  const { value, fault } = readJson(json);
  if (fault) return { fields: null, faults: [fault] };
  return { fields: isObject(value) ? value : null, faults: schemaFaults(validateTrailer, value) };
}
