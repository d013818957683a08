import { schemaFaults } from './faults.ts';
import { type Fault, isObject, readJson } from './json.ts';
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

export function readTrailer(json: string): Trailer {
  const { value, fault } = readJson(json);
  if (fault) return { fields: null, faults: [fault] };
  return { fields: isObject(value) ? value : null, faults: schemaFaults(validateTrailer, value) };
}
