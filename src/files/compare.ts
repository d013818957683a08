import { type Finding, finding, type Severity, type Subject } from '../base/finding.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import { AllowanceSpent } from '../git/allowance.ts';
import { ObjectError, type Oid, type Repository } from '../git/repository.ts';
import type { TreeEntry } from '../git/tree.ts';
import { overLimit } from './limits.ts';
import { type Hazard, type Listing, listShipment, type ShippedFile } from './listing.ts';
import { compileException, foldersAbove, shownPath } from './paths.ts';
import type { Shipment } from './shipment.ts';
import { SignedTree } from './signed-tree.ts';

const HAZARDS: Record<Hazard, string> = {
  twice: 'is in the archive more than once, so one copy can replace the other',
  outside: 'would be unpacked outside the top of the archive',
  'beneath-link': 'lies beneath a link, so it would be unpacked wherever that leads',
  'beneath-file': 'lies beneath a path that the archive also holds as a file',
};

const KINDS: Record<ShippedFile['kind'] | TreeEntry['kind'], string> = {
  file: 'a file',
  symlink: 'a link',
  folder: 'a folder',
  tree: 'a folder',
  submodule: 'a submodule',
  special: 'a device, a pipe or an entry that tools unpack in different ways',
};

export interface FilesQuestion {
  shipment: Shipment;
  tree: Oid;
  /** Globs for the paths that the auditor excuses. */
  except: readonly string[];
  /** What each finding names. */
  subject: Subject;
}

export interface FilesOutcome {
  /** By path. */
  findings: Finding[];
  /** How many files and links are just as in the tree. */
  matched: number;
  /** How many are absent, and marked `export-ignore`. */
  exportIgnored: number;
  topFolder: string | null;
  /** Whether some file that the tree marks executable came without a mode, or the source records none at all. */
  lacksModes: boolean;
}

class Comparison {
  private readonly outcome: FilesOutcome;
  private readonly exceptions: [glob: string, matches: (path: string) => boolean][];
  private readonly lacking = new Set<Oid>();

  constructor(
    private readonly question: FilesQuestion,
    private readonly tree: SignedTree,
    private readonly listing: Listing,
  ) {
    this.exceptions = question.except.map((glob) => [glob, compileException(glob)]);
    const topFolder = listing.top && shownPath(listing.top);
    this.outcome = { findings: [], matched: 0, exportIgnored: 0, topFolder, lacksModes: false };
  }

  async run(pace: Pace): Promise<FilesOutcome> {
    const { tree, listing } = this;
    for (const [path, error] of tree.unreadable) this.lacks(path, error);
    for (const [path, hazard] of listing.hazards) this.add('error', 'file-added', path, `${HAZARDS[hazard]}.`);
    for (const [path, entry] of tree.entries) {
      if (!listing.hazards.has(path)) await this.compare(path, entry, listing.files.get(path));
      if (pace.due) await pace.rest();
    }
    for (const [path, file] of listing.files) {
      if (this.isAdded(path, file)) this.differs('file-added', path, 'is not in the tree.');
      if (pace.due) await pace.rest();
    }
    this.outcome.findings.sort((a, b) => (a.path! < b.path! ? -1 : Number(a.path! > b.path!)));
    return this.outcome;
  }

  private add(severity: Severity, code: string, path: string, rest: string): void {
    const shown = shownPath(path) || '.';
    this.outcome.findings.push({ ...finding(severity, code, this.question.subject, `${shown} ${rest}`), path: shown });
  }

  private differs(code: string, path: string, rest: string): void {
    const glob = this.exceptions.find(([, matches]) => matches(path))?.[0];
    if (glob === undefined) this.add('error', code, path, rest);
    else
      this.add(
        'warning',
        'file-not-covered',
        path,
        `${rest} The exception "${glob}" excuses it; nobody signed for that.`,
      );
  }

  private lacks(path: string, error: ObjectError): void {
    if (!this.lacking.has(error.oid)) this.add('error', error.code, path, `could not be compared. ${error.message}`);
    this.lacking.add(error.oid);
  }

  private isAdded(path: string, { kind }: ShippedFile): boolean {
    const { entries, unreadable } = this.tree;
    if (entries.has(path) || this.listing.hazards.has(path) || unreadable.has('')) return false;
    // git records no empty folder, and what a folder holds is named itself. But even an empty .git changes what git does.
    if (kind === 'folder' && !this.isEmptyGitFolder(path)) return false;
    for (const folder of foldersAbove(path)) {
      if (entries.has(folder)) return entries.get(folder)!.kind !== 'submodule' && !unreadable.has(folder);
    }
    return true;
  }

  private isEmptyGitFolder(path: string): boolean {
    return (
      path === '.git' &&
      ![...this.listing.files].some(([inner, { kind }]) => kind !== 'folder' && inner.startsWith('.git/'))
    );
  }

  private async compare(path: string, entry: TreeEntry, file: ShippedFile | undefined): Promise<void> {
    const expected = entry.kind === 'tree' || entry.kind === 'submodule' ? 'folder' : entry.kind;
    if (file && file.kind !== expected) {
      const isHidden = entry.kind === 'symlink' && this.question.shipment.kind === 'picked-folder';
      const note = isHidden ? ' A browser does not show links: compare an archive, or use the command.' : '';
      return this.differs('file-changed', path, `is ${KINDS[file.kind]}, and ${KINDS[entry.kind]} in the tree.${note}`);
    }
    if (entry.kind === 'tree') return;
    const isIgnored = !file && (await this.tree.isExportIgnored(path));
    if (isIgnored instanceof ObjectError) this.lacks(path, isIgnored);
    else if (isIgnored) this.outcome.exportIgnored++;
    else if (entry.kind === 'submodule')
      this.add('warning', 'file-not-covered', path, 'is a submodule. Its content was not compared.');
    else if (!file) this.differs('file-missing', path, 'is in the tree, but not among the files.');
    else if (file.oid !== entry.oid) {
      this.differs(
        'file-changed',
        path,
        `has other content than in the tree.${await this.explanation(path, entry, file)}`,
      );
    } else this.compareModes(path, entry, file);
  }

  private compareModes(path: string, { kind, mode }: TreeEntry, { isExecutable }: ShippedFile): void {
    const wasExecutable = (mode & 0o100) !== 0;
    this.outcome.lacksModes ||= isExecutable === null && (wasExecutable || this.question.shipment.kind !== 'archive');
    if (kind === 'symlink' || (isExecutable ?? wasExecutable) === wasExecutable) this.outcome.matched++;
    else this.differs('file-changed', path, `has ${isExecutable ? 'gained' : 'lost'} its executable bit.`);
  }

  private async explanation(path: string, entry: TreeEntry, file: ShippedFile): Promise<string> {
    if (entry.kind !== 'file') return '';
    if (file.retyped?.includes(entry.oid)) return ' Only its line ends differ.';
    const attributes = await this.tree.attributesOf(path);
    const isSubstituted = !(attributes instanceof ObjectError) && attributes.get('export-subst') === true;
    return isSubstituted ? ' The tree marks it export-subst, which could explain that, but does not prove it.' : '';
  }
}

/** Compares shipped files with a tree. It reads the tree's folders, and no blob but `.gitattributes`. */
export async function compareFiles(
  repository: Repository,
  question: FilesQuestion,
  control: Control = {},
): Promise<FilesOutcome> {
  const tree = await SignedTree.read(repository, question.tree, control.signal);
  await tree.readAttributeFiles();
  const listing = await listShipment(question.shipment, tree, repository.hash, control);
  try {
    return await new Comparison(question, tree, listing).run(new Pace(control.signal));
  } catch (error) {
    throw error instanceof AllowanceSpent
      ? overLimit("The tree's .gitattributes take more work than the limit")
      : error;
  }
}
