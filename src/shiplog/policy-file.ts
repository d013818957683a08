import { decodeUtf8 } from '../base/bytes.ts';
import type { Finding, Subject } from '../base/finding.ts';
import { canonicalName } from '../git/ref-kind.ts';
import { ObjectError, type Oid, orObjectError, readTyped, type Repository } from '../git/repository.ts';
import { findEntry } from '../git/tree.ts';
import { faultFindings, schemaFaults, UNKNOWN_FIELD } from './faults.ts';
import { type Fault, readJson, textAt } from './json.ts';
import { type Layout, placeProblem } from './refs.ts';
import { policy as validatePolicy } from './schemas/validators.generated.js';

export const POLICY_PATH = '.shiplog/policy.json';

const PLACES = { journals: 'journals_ref_prefix', anchors: 'anchors_ref_prefix', notes: 'notes_ref' } as const;

export interface PolicyFile {
  /** A document that keeps the field rules; null if there are faults. */
  fields: Record<string, unknown> | null;
  /** The places that it moves. Empty if there are faults. */
  layout: Partial<Layout>;
  faults: Fault[];
  unknownFields: Fault[];
}

function invalid(faults: Fault[], unknownFields: Fault[] = []): PolicyFile {
  return { fields: null, layout: {}, faults, unknownFields };
}

export function readPolicy(text: string): PolicyFile {
  const { value, fault } = readJson(text);
  if (fault) return invalid([fault]);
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
  if (faults.length > 0) return invalid(faults, unknownFields);
  return { fields: value as Record<string, unknown>, layout, faults, unknownFields };
}

export function policyFindings({ faults, unknownFields }: PolicyFile, subject: Subject): Finding[] {
  return [
    ...faultFindings('error', 'policy-invalid', subject, 'the policy', faults),
    ...faultFindings('warning', 'policy-unknown-field', subject, 'the policy', unknownFields),
  ];
}

/** Reads the policies of many commits, each distinct file once. */
export class PolicyReader {
  private readonly files = new Map<Oid, PolicyFile>();

  constructor(private readonly repository: Repository) {}

  /** Null if the tree holds no policy. */
  inTree(tree: Oid | null): Promise<PolicyFile | ObjectError | null> {
    return orObjectError(this.read(tree));
  }

  private async read(tree: Oid | null): Promise<PolicyFile | null> {
    if (tree === null) return invalid([{ pointer: '', problem: 'cannot be found, since its commit names no tree' }]);
    const entry = await findEntry(this.repository, tree, POLICY_PATH);
    if (entry === null) return null;
    if (entry.kind !== 'file') return invalid([{ pointer: '', problem: 'is not a regular file' }]);
    let file = this.files.get(entry.oid);
    if (!file) {
      const text = decodeUtf8(await readTyped(this.repository.objects, entry.oid, 'blob'));
      // jq, which shiplog reads it with, skips a byte-order mark.
      this.files.set(entry.oid, (file = readPolicy(text.replace(/^\ufeff/, ''))));
    }
    return file;
  }
}

export function layoutOf(file: PolicyFile | ObjectError | null): Partial<Layout> {
  return file === null || file instanceof ObjectError ? {} : file.layout;
}
