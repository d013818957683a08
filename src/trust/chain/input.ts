import type { CommitIndex, History } from '../../git/history.ts';
import type { Oid, Repository } from '../../git/repository.ts';
import type { KeyItem } from '../../signatures/key-item.ts';
import type { Judge } from '../judge.ts';
import type { Signatures } from '../ruling.ts';
import type { WatchedFiles } from './watched-files.ts';

export interface ChainInput {
  repository: Repository;
  history: History;
  signatures: Signatures;
  judge: Judge;
  files: WatchedFiles;
  mainTip: CommitIndex;
  /** A column by `CommitIndex`. */
  inMainLine: Uint8Array;
  /** Other tips whose removals of keys apply. */
  witnesses: readonly CommitIndex[];
  pin: Oid | null;
  signersPath: string | null;
  /** Whether the auditor brought keys to trust. */
  hasAuditorKeys: boolean;
  /**
   * Checks again, with these keys too, what was `no-key` or put off, and prepares the judge for the new signers. It must be
   * called before any ruling, if only with no keys.
   */
  learn(keys: readonly KeyItem[]): Promise<void>;
  signal: AbortSignal | undefined;
}
