import type { Profile } from '../audit/profile.ts';
import type { Report } from '../audit/report.ts';
import type { Bytes } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import type { Control } from '../base/progress.ts';
import type { PickedFiles } from '../files/picked.ts';
import type { Credentials } from '../sources/remote/address.ts';
import type {
  RepositorySettings,
  RuleTemplate,
  StorageState,
  StoredKey,
  StoredRepository,
} from '../storage/records.ts';
import type { ViewArgs, ViewName, ViewResult } from '../views/index.ts';
import type { ToolArgs, ToolName, ToolResult } from '../views/tools.ts';
import type { GithubStatus } from './github-copy.ts';

export type { Credentials, RepositorySettings, RuleTemplate, StorageState, StoredKey, StoredRepository };

/** A folder as a browser hands it over: a handle where there are any, else its files by relative path. */
export type PickedFolder = { handle: FileSystemDirectoryHandle } | { files: { path: string; file: File }[] };

export type SourceRequest =
  /** A git remote, or a bundle, zip or evidence file at a URL. Credentials are never stored. */
  | {
      kind: 'url';
      url: string;
      proxy: string | null;
      credentials: Credentials | null;
      /** Unless there is a proxy, this API serves it, as GitHub's own serves any repository on github.com. */
      githubApi?: string | null;
      /** Spares the request for its newest release. */
      hasScope?: boolean;
      /** The audit will probably read no history. A git remote's objects are then fetched as it needs them. */
      expectsTipsOnly?: boolean;
    }
  /** A bundle, zip or evidence file, told apart by its content. */
  | { kind: 'file'; file: File }
  | { kind: 'folder'; name: string; folder: PickedFolder };

export interface AuditRequest {
  /** Compared with the tree of the one ref in scope. */
  files?: PickedFiles | null;
  repository: string;
  profile: Profile;
  /** Whether to compare with the last audit, and to remember this one. */
  remember: boolean;
  /** For a repository that is read through GitHub's API. It is never stored. */
  token?: string | null;
  /** Why the stored copy could not be brought up to date, if that was tried and failed. */
  whyStale?: string;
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
  /** Null unless the repository that was last audited is read through GitHub's API. */
  githubStatus(): Promise<GithubStatus | null>;
  /** Downloads a key, rule or profile file that a link or an embedding page named. */
  download(url: string, control?: Control): Promise<Bytes>;
  /** Downloads an archive that they named, to be compared. */
  downloadArchive(url: string, control?: Control): Promise<Blob>;
}
