import type { DefinedError } from 'ajv';
import { type Finding, finding, type Severity, type Subject } from '../base/finding.ts';
import { visible } from '../base/wording.ts';
import { type Fault, pointerTo } from './json.ts';
import type { Validator } from './schemas/validators.generated.js';

const FAULTS_PER_DOCUMENT = 25;
const QUOTE_LENGTH = 120;
export const UNKNOWN_FIELD = 'is not a field that shiplog knows';

const TYPES: Record<string, string> = {
  object: 'an object',
  array: 'an array',
  string: 'a string',
  integer: 'a whole number',
  boolean: 'true or false',
  null: 'null',
};
const FORMATS: Record<string, string> = {
  'date-time': 'a time such as 2025-01-31T09:30:00Z',
  email: 'an email address',
  semver: 'a version such as 1.0.0',
};

/** A repository's text, fit to stand in a message. */
export function quoted(text: string): string {
  return `"${clipped(text)}"`;
}

function clipped(text: string): string {
  return visible(text.length > QUOTE_LENGTH ? `${text.slice(0, QUOTE_LENGTH)}…` : text);
}

function faultOf(error: DefinedError): Fault {
  const at = (problem: string, ...key: string[]): Fault => ({ pointer: error.instancePath + pointerTo(key), problem });
  switch (error.keyword) {
    case 'required':
      return at('is missing', error.params.missingProperty);
    case 'additionalProperties':
      return at(UNKNOWN_FIELD, error.params.additionalProperty);
    case 'type': {
      const types = String(error.params.type).split(',');
      return at(`must be ${types.map((type) => TYPES[type]).join(' or ')}`);
    }
    case 'format':
      return at(`must be ${FORMATS[error.params.format]}`);
    case 'enum':
      return at(`must be one of ${error.params.allowedValues.filter(Boolean).join(', ')}`);
    case 'const':
      return at(`must be ${error.params.allowedValue}`);
    case 'minimum':
      return at(`must be at least ${error.params.limit}`);
    case 'maxItems':
      return at(`must have at most ${error.params.limit} items`);
    default:
      return at(`breaks the schema's "${error.keyword}" rule`);
  }
}

/** One fault for each place at which the value breaks the schema. */
export function schemaFaults(validate: Validator, value: unknown): Fault[] {
  if (validate(value)) return [];
  return validate.errors!.map(faultOf).filter((fault, at, all) => fault.pointer !== all[at - 1]?.pointer);
}

/** The first faults, and one that says how many more there are. */
export function firstFaults(faults: readonly Fault[]): Fault[] {
  const more = faults.length - FAULTS_PER_DOCUMENT;
  const rest = more > 0 ? [{ pointer: '', problem: `has ${more} more of these` }] : [];
  return [...faults.slice(0, FAULTS_PER_DOCUMENT), ...rest];
}

/** `document` is "the trailer" or "trust.json". */
export function describeFault(document: string, { pointer, problem }: Fault): string {
  if (pointer === '') return `${document.replace(/^the/, 'The')} ${problem}.`;
  return `In ${document}, ${clipped(pointer)} ${problem}.`;
}

export function faultFindings(
  severity: Severity,
  code: string,
  subject: Subject,
  document: string,
  faults: readonly Fault[],
): Finding[] {
  return firstFaults(faults).map((fault) => ({
    ...finding(severity, code, subject, describeFault(document, fault)),
    pointer: fault.pointer,
  }));
}
