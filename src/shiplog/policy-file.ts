import type { Finding, Subject } from '../base/finding.ts';
import { textAt } from '../base/json.ts';
import { canonicalName } from '../git/ref-kind.ts';
import { faultFindings, schemaFaults, UNKNOWN_FIELD } from './faults.ts';
import { type Fault, readJson } from './json.ts';
import { invalidPolicy, type PolicyFile } from './policy-reader.ts';
import { type Layout, placeProblem } from './refs.ts';
import { policy as validatePolicy } from './schemas/validators.generated.js';

const PLACES = { journals: 'journals_ref_prefix', anchors: 'anchors_ref_prefix', notes: 'notes_ref' } as const;

export function readPolicy(text: string): PolicyFile {
  const { value, fault } = readJson(text);
  if (fault) return invalidPolicy([fault]);
  const found = schemaFaults(validatePolicy, value);
  // A misnamed allowlist would let anyone write.
  const isTolerated = ({ problem, pointer }: Fault): boolean =>
    problem === UNKNOWN_FIELD && !pointer.startsWith('/authors/');
  const faults = found.filter((fault) => !isTolerated(fault));
  const unknownFields = found.filter(isTolerated);

  const layout: Partial<Layout> = {};
  for (const role of ['journals', 'anchors', 'notes'] as const) {
    const given = textAt(value, PLACES[role]);
    if (given === null) continue;
    const place = canonicalName(role === 'notes' || given.endsWith('/') ? given : `${given}/`);
    const problem = placeProblem(place);
    if (problem) faults.push({ pointer: `/${PLACES[role]}`, problem });
    layout[role] = place;
  }
  if (faults.length > 0) return invalidPolicy(faults, unknownFields);
  return { fields: value as Record<string, unknown>, layout, faults, unknownFields };
}

export function policyFindings({ faults, unknownFields }: PolicyFile, subject: Subject): Finding[] {
  return [
    ...faultFindings('error', 'policy-invalid', subject, 'the policy', faults),
    ...faultFindings('warning', 'policy-unknown-field', subject, 'the policy', unknownFields),
  ];
}
