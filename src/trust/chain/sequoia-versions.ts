import { messageOf } from '../../base/errors.ts';
import { finding } from '../../base/finding.ts';
import type { CommitIndex } from '../../git/history.ts';
import { ObjectError, type Oid, orObjectError, readTyped } from '../../git/repository.ts';
import type { SchemeInput } from './scheme.ts';
import { KeyCache } from './sequoia-keys.ts';
import { type Policy, readPolicy, VOID_POLICY } from './sequoia-policy.ts';

/** Every version of the policy in the root and its descendants, authorised or not. */
export class PolicyVersions {
  private readonly versions = new Map<Oid, Policy | ObjectError | null>();
  readonly keys = new KeyCache();

  private constructor(private readonly input: SchemeInput) {}

  static async read(input: SchemeInput): Promise<PolicyVersions> {
    const all = new PolicyVersions(input);
    // An absent object closes the chain when the commit that needs it is reached, not here.
    for (const commit of input.commits) await orObjectError(all.load(commit));
    return all;
  }

  /** Null if it is not a valid policy. Throws an `ObjectError`. */
  of(commit: CommitIndex): Policy | null {
    const file = this.input.fileOf(commit);
    const version = file === null ? VOID_POLICY : (this.versions.get(file) ?? null);
    if (version instanceof ObjectError) throw version;
    return version;
  }

  get policies(): Policy[] {
    return [...this.versions.values()].filter((one): one is Policy => one !== null && !(one instanceof ObjectError));
  }

  get unread(): ObjectError | undefined {
    return [...this.versions.values()].find((one) => one instanceof ObjectError);
  }

  private async load(commit: CommitIndex): Promise<void> {
    const { repository, history, path, fileOf, report } = this.input;
    const file = fileOf(commit);
    if (file === null || this.versions.has(file)) return;
    const subject = { oid: history.oids[commit] };
    try {
      const policy = await readPolicy(await readTyped(repository.objects, file, 'blob'), this.keys);
      this.versions.set(file, policy);
      for (const [name, { keys }] of policy.entities) {
        const [problem] = keys.problems;
        if (problem)
          report(finding('warning', 'keyring-file-ignored', subject, `"${name}" in ${path}: ${problem.message}`));
      }
    } catch (error) {
      this.versions.set(file, error instanceof ObjectError ? error : null);
      if (error instanceof ObjectError) return;
      const message = `${path} cannot be read here, so it lists nobody. ${messageOf(error).split('\n')[0]}`;
      report(finding('warning', 'signers-file-unreadable', subject, message));
    }
  }
}
