import type { Profile } from '../audit/profile.ts';
import type { Report } from '../audit/report.ts';
import type { Bytes } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import type { Control } from '../base/progress.ts';
import type { Rules } from '../rules/rules.ts';
import type { AuditorKey } from '../trust/keys/auditor-key.ts';
import type { ViewArgs, ViewName, ViewResult } from '../views/index.ts';
import type { ToolArgs, ToolName, ToolResult } from '../views/tools.ts';

export interface Credentials {
  username: string;
  password: string;
}

/** A folder as a browser hands it over: a handle where there are any, else its files by relative path. */
export type PickedFolder = { handle: FileSystemDirectoryHandle } | { files: { path: string; file: File }[] };

export type SourceRequest =
  /** A git remote, or a bundle, zip or evidence file at a URL. Credentials are never stored. */
  | { kind: 'url'; url: string; proxy: string | null; credentials: Credentials | null }
  /** A bundle, zip or evidence file, told apart by its content. */
  | { kind: 'file'; file: File }
  | { kind: 'folder'; name: string; folder: PickedFolder };

/** The auditor's choices for one stored repository; its keys are kept with the other keys. */
export type RepositorySettings = Omit<Profile, 'keys' | 'keyProblems'>;

export interface StoredRepository {
  id: string;
  name: string;
  source: { kind: 'remote' | 'download'; url: string; proxy: string | null } | { kind: 'file' | 'folder' };
  /** A link gets copies of its own, and never sees or changes the auditor's. */
  openedBy: 'auditor' | 'link';
  bytes: number;
  /** Milliseconds since 1970. */
  updatedAt: number;
  settings: RepositorySettings;
  /** What an evidence file's sender claims; null for any other source. */
  evidence: { profile: Profile; madeAt: string | null } | null;
  lastResult: 'pass' | 'fail' | null;
}

export interface StoredKey extends AuditorKey {
  /** The one repository that it applies to; null for all. */
  repository: string | null;
}

export interface RuleTemplate {
  name: string;
  rules: Rules;
}

export interface StorageState {
  /** False if the browser denies storage or the visit is a guest's: all is then kept in memory. */
  durable: boolean;
  /** Whether the browser promised not to evict the store. */
  persisted: boolean;
  usedBytes: number | null;
  quotaBytes: number | null;
  /** What the user must be told once, such as an import that a closed tab cut short. */
  notices: string[];
}

export interface AuditRequest {
  repository: string;
  profile: Profile;
  /** Whether to compare with the last audit, and to remember this one. */
  remember: boolean;
}

/** All that the page can ask for. The work happens in workers; every failure is a `SigtrailError`. */
export interface Engine {
  storage(): Promise<StorageState>;
  /** Calls back when this tab or another has changed the store. Returns a function that stops that. */
  onStoreChange(listener: () => void): () => void;

  repositories(): Promise<StoredRepository[]>;
  /** Stores all of it or nothing. */
  importRepository(
    source: SourceRequest,
    openedBy: StoredRepository['openedBy'],
    control?: Control,
  ): Promise<StoredRepository>;
  /** Fetches again, or takes a newer file or folder. Settings and the memory of audits stay. */
  updateRepository(id: string, source: SourceRequest, control?: Control): Promise<StoredRepository>;
  saveSettings(id: string, settings: RepositorySettings): Promise<void>;
  deleteRepository(id: string): Promise<void>;
  /** Closes findings in `Changes.open`. */
  acceptChanges(id: string, findings: Finding[]): Promise<void>;

  keys(): Promise<StoredKey[]>;
  /** Adds, or replaces the key with the same `item.id` and `repository`. */
  saveKeys(keys: StoredKey[]): Promise<void>;
  removeKeys(keys: StoredKey[]): Promise<void>;

  templates(): Promise<RuleTemplate[]>;
  saveTemplate(template: RuleTemplate): Promise<void>;
  deleteTemplate(name: string): Promise<void>;

  backUp(control?: Control): Promise<Blob>;
  /** Adds a backup's content to the store. */
  restore(backup: File, control?: Control): Promise<void>;

  /** Runs an audit and makes it the current one. Signatures that were checked before are not checked again. */
  audit(request: AuditRequest, control?: Control): Promise<void>;
  /** Asks the current audit. While it runs, only the views of a partial audit answer. */
  view<Name extends ViewName>(name: Name, ...args: ViewArgs<Name>): Promise<ViewResult<Name>>;
  /** Work that needs no audit, such as reading a key file. */
  tool<Name extends ToolName>(name: Name, ...args: ToolArgs<Name>): Promise<ToolResult<Name>>;
  /** The current audit's report, brought over in slices so that the page stays responsive. */
  report(): Promise<Report>;
  /** Downloads a key, rule or profile file that a link or an embedding page named. */
  download(url: string, control?: Control): Promise<Bytes>;
}
