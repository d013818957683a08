import type { Oid } from '../git/repository.ts';
import type { KeyItem } from '../signatures/key-item.ts';

/** The auditor's say in a shiplog audit. Null leaves a value to the repository. */
export interface ShiplogOptions {
  /** Pins the genesis of the trust ref. */
  root: Oid | null;
  /** Replaces the policy's allowlist of author emails. */
  authors: string[] | null;
  /** Judges entries in place of the roster's `allowed_signers`. */
  signers: KeyItem[] | null;
  requireSigned: boolean | null;
  policyRef: string | null;
  /** Applies the repository's `shiplog.policy.*` git config, which is otherwise only shown. */
  useGitConfig: boolean;
}

export const NO_SHIPLOG_OPTIONS: ShiplogOptions = {
  root: null,
  authors: null,
  signers: null,
  requireSigned: null,
  policyRef: null,
  useGitConfig: false,
};
