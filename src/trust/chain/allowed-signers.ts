import { finding } from '../../base/finding.ts';
import { shortOid } from '../../base/wording.ts';
import type { CommitIndex } from '../../git/history.ts';
import { type Oid, readTyped } from '../../git/repository.ts';
import { type KeyList, NOT_LISTED } from '../../signatures/format.ts';
import { readSignersList } from '../../signatures/ssh/signers-list.ts';
import type { Ruling } from '../ruling.ts';
import { judgeByEvery, NO_EPOCHS, Succession } from './epochs.ts';
import type { ChainScheme, Epoch, SchemeInput, SchemeRules } from './scheme.ts';
import { TAG_SIGNERS_PATH } from './schemes.ts';

const NOBODY: KeyList = { keys: [], judge: () => NOT_LISTED };

/** The epochs of one allowed_signers file. */
class FileEpochs {
  readonly opened: Epoch[] = [];
  private readonly left: (readonly Epoch[])[];
  private readonly succession = new Succession();
  private readonly lists = new Map<Oid, KeyList>();

  constructor(
    private readonly input: SchemeInput,
    private readonly path: string,
    private readonly fileOf: (commit: CommitIndex) => Oid | null,
  ) {
    this.left = new Array<readonly Epoch[]>(input.history.size).fill(NO_EPOCHS);
  }

  leftBy(commit: CommitIndex): readonly Epoch[] {
    return this.left[commit] ?? NO_EPOCHS;
  }

  governing(commit: CommitIndex): readonly Epoch[] {
    const parents = this.input.history.parentsOf(commit);
    if (parents.length === 1) return this.leftBy(parents[0]!);
    return this.succession.latestOf(parents.map((parent) => this.leftBy(parent)));
  }

  /** The root opens the first epoch, signed or not: with its file, else with `ownKey`. */
  async settleRoot(ownKey: KeyList | null): Promise<void> {
    const { root } = this.input;
    const file = this.fileOf(root);
    const list = file === null ? ownKey : await this.listIn(file, root);
    if (list) this.open({ commit: root, file, list, replaces: NO_EPOCHS });
  }

  /** Returns a promise only where there is a file to read, which is rare. */
  settle(commit: CommitIndex, ruling: Ruling): Promise<void> | void {
    const governing = (this.left[commit] = this.governing(commit));
    const parents = this.input.history.parentsOf(commit);
    const file = this.fileOf(commit);
    const changed = parents.every((parent) => this.fileOf(parent) !== file);
    if (ruling.verdict !== 'trusted' || ruling.forge !== null) {
      if (changed) this.reportUnauthorized(commit, ruling);
      return;
    }
    if (governing.length === 1 && governing[0]!.file === file) return;
    // A file that is merely inherited opens nothing: building on an outsider's change does not ratify it.
    if (changed || parents.some((parent) => this.leftBy(parent).some((epoch) => epoch.file === file))) {
      const reading = file === null ? Promise.resolve(NOBODY) : this.listIn(file, commit);
      return reading.then((list) => this.open({ commit, file, list, replaces: governing }));
    }
  }

  private open(epoch: Epoch): void {
    this.succession.add(epoch);
    this.opened.push(epoch);
    this.left[epoch.commit] = [epoch];
  }

  private async listIn(file: Oid, commit: CommitIndex): Promise<KeyList> {
    const known = this.lists.get(file);
    if (known) return known;
    const list = await readSignersList(await readTyped(this.input.repository.objects, file, 'blob'));
    const oid = this.input.history.oids[commit]!;
    for (const { line, cause } of list.ignored) {
      const message = `Line ${line} of ${this.path}, as of ${shortOid(oid)}, grants nothing: ${cause}`;
      this.input.report(finding('warning', 'signers-line-ignored', { oid }, message));
    }
    this.lists.set(file, list);
    return list;
  }

  private reportUnauthorized(commit: CommitIndex, ruling: Ruling): void {
    const why =
      ruling.forge === null ? `it is ${ruling.verdict}` : `it was signed by ${ruling.forge}, not a maintainer`;
    const message = `This commit changes ${this.path}, but ${why}. The change has no effect.`;
    this.input.report(
      finding('error', 'unauthorized-signers-change', { oid: this.input.history.oids[commit] }, message),
    );
  }
}

function begin(input: SchemeInput): SchemeRules {
  const commits = new FileEpochs(input, input.path, input.fileOf);
  const tags = new FileEpochs(input, TAG_SIGNERS_PATH, input.tagFileOf);
  const both = [commits, tags];
  return {
    tagEpochs: tags.opened,
    governing: (commit) => commits.governing(commit),
    judge: (commit, signature, context) => Promise.resolve(judgeByEvery(commits.governing(commit), signature, context)),

    async settle(commit, ruling) {
      if (commit !== input.root) {
        for (const epochs of both) {
          const reading = epochs.settle(commit, ruling);
          if (reading) await reading;
        }
      } else if (ruling.reason !== 'revoked') {
        await commits.settleRoot(input.rootKey());
        await tags.settleRoot(null);
      }
      return commits.leftBy(commit);
    },

    judgeTag(commit, signature, context) {
      return judgeByEvery((tags.opened.length > 0 ? tags : commits).leftBy(commit), signature, context);
    },
  };
}

const allowedSigners: ChainScheme = { name: 'allowed_signers', begin: (input) => Promise.resolve(begin(input)) };
export default allowedSigners;
