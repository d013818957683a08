import { decodeUtf8 } from '../base/bytes.ts';
import { ObjectError, type Oid, orObjectError, readTyped, type Repository } from '../git/repository.ts';
import { findEntry } from '../git/tree.ts';
import type { Fault } from './json.ts';
import type { Layout } from './refs.ts';

export const POLICY_PATH = '.shiplog/policy.json';

export interface PolicyFile {
  /** A document that keeps the field rules; null if there are faults. */
  fields: Record<string, unknown> | null;
  /** The places that it moves. Empty if there are faults. */
  layout: Partial<Layout>;
  faults: Fault[];
  unknownFields: Fault[];
}

export function invalidPolicy(faults: Fault[], unknownFields: Fault[] = []): PolicyFile {
  return { fields: null, layout: {}, faults, unknownFields };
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
    if (tree === null)
      return invalidPolicy([{ pointer: '', problem: 'cannot be found, since its commit names no tree' }]);
    const entry = await findEntry(this.repository, tree, POLICY_PATH);
    if (entry === null) return null;
    if (entry.kind !== 'file') return invalidPolicy([{ pointer: '', problem: 'is not a regular file' }]);
    let file = this.files.get(entry.oid);
    if (!file) {
      // Every audit looks for a policy, and few find one, so the schema loads only now.
      const { readPolicy } = await import('./policy-file.ts');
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
