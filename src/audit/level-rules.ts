import { type Finding, finding } from '../base/finding.ts';
import { count } from '../base/wording.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { TAGS } from '../git/ref-kind.ts';
import type { Grounds } from './coverage.ts';
import type { Level } from './level.ts';

interface Scope {
  /** What is in scope, less shiplog's record. */
  names: readonly string[];
  inScope: Uint8Array;
  tagInScope: Uint8Array;
  excluded: Uint8Array;
}

/** What a level requires to be trusted, before the pin and clean merges are allowed for. */
export interface Demands {
  commits: readonly CommitIndex[];
  tags: number[];
  /** 1 for each commit that the range takes as judged already. */
  judgedBefore: Uint8Array;
  /** The parent against which a commit answers for all that it brings. Null where the other parents count too. */
  lineParentOf: ((commit: CommitIndex) => CommitIndex) | null;
  unmet: Finding[];
}

type LevelRule = (grounds: Grounds, scope: Scope) => Partial<Demands>;

/** The signed tag that a name points straight at, as a list of one or none. */
function ownTag({ history, request, rulings }: Grounds, name: string): number[] {
  const tag = history.positionOfTag(request.tips.get(name));
  return tag !== undefined && rulings.tags[tag]!.verdict !== 'unsigned' ? [tag] : [];
}

const everyCommit: LevelRule = ({ history, request, rulings, shiplogOnly, pinnedPast }, scope) => ({
  commits: history.where((commit) => scope.inScope[commit] && !shiplogOnly[commit]),
  // A pin takes the past as given, but a tag on it may be new, and a broken one is tampering at any age.
  tags: [...history.tags.keys()].filter(
    (tag) =>
      scope.tagInScope[tag] &&
      (request.isNamed || !pinnedPast[history.tags[tag]!.commit] || rulings.tags[tag]!.verdict === 'invalid'),
  ),
  judgedBefore: scope.excluded,
  lineParentOf: null,
});

/** The parent through which a line of merges goes on. */
function lineParents({ history, rulings, chain, cleanMerges }: Grounds): (commit: CommitIndex) => CommitIndex {
  const leadsToRoot = new Uint8Array(history.size);
  for (const commit of chain.anyPath ? history.order : []) {
    const holds = rulings.commits[commit]!.verdict === 'trusted' || cleanMerges.has(commit);
    const follows = holds && history.parentsOf(commit).some((parent) => leadsToRoot[parent]);
    leadsToRoot[commit] = Number(commit === chain.root || follows);
  }
  return (commit) => {
    const parents = history.parentsOf(commit);
    return parents.find((parent) => leadsToRoot[parent]) ?? parents[0] ?? NO_COMMIT;
  };
}

const everyMerge: LevelRule = (grounds, { names }) => {
  const { history, request, pinnedPast } = grounds;
  const parentOf = lineParents(grounds);
  // Only the start's own line was judged. A commit that it merely reaches may be anyone's.
  const judgedBefore = new Uint8Array(history.size);
  for (let at = history.tipOf(request.lineStart); at !== NO_COMMIT; at = parentOf(at)) judgedBefore[at] = 1;
  const onLine = new Uint8Array(history.size);
  for (const name of names) {
    for (let at = history.tipOf(name); at !== NO_COMMIT && !pinnedPast[at] && !onLine[at]; at = parentOf(at)) {
      onLine[at] = 1;
      if (judgedBefore[parentOf(at)]) break;
    }
  }
  return {
    commits: history.where((commit) => onLine[commit]),
    tags: names.flatMap((name) => ownTag(grounds, name)),
    judgedBefore,
    lineParentOf: parentOf,
  };
};

const everyTip: LevelRule = (grounds, { names }) => ({
  commits: names.filter((name) => ownTag(grounds, name).length === 0).map((name) => grounds.history.tipOf(name)),
  tags: names.flatMap((name) => ownTag(grounds, name)),
});

/** One tag for each signer, earlier tags first. Tags that share a name, even through a third, have one signer. */
function oneForEachSigner({ signerNames }: Grounds, tags: readonly number[]): number[] {
  let signers: { tag: number; names: Set<string> }[] = [];
  for (const tag of tags) {
    const names = signerNames(tag);
    if (names === null) continue;
    const [same, ...alsoSame] = signers.filter((signer) => names.some((name) => signer.names.has(name)));
    if (!same) signers.push({ tag, names: new Set(names) });
    for (const name of [...names, ...alsoSame.flatMap((signer) => [...signer.names])]) same?.names.add(name);
    signers = signers.filter((signer) => !alsoSame.includes(signer));
  }
  return signers.map(({ tag }) => tag);
}

/** The tags that count for one ref, and what is lacking if they cannot be enough. */
function tagsFor(grounds: Grounds, { tagInScope }: Scope, name: string): { tags: number[]; lack: string | null } {
  const { history, request, rulings, kindOf } = grounds;
  const own = ownTag(grounds, name);
  if (kindOf(name) === 'tag' && own.length === 0) return { tags: [], lack: 'is not a signed tag' };
  const commit = history.oids[history.tipOf(name)];
  // Under any other name than the one that was signed, a tag stands for nothing.
  const beside = [...history.tags.keys()].filter((at) => {
    const { target, refs, name: signedName } = history.tags[at]!;
    const isSigned = rulings.tags[at]!.verdict !== 'unsigned';
    return tagInScope[at] && isSigned && target === commit && refs.includes(TAGS + signedName) && !own.includes(at);
  });
  const signers = oneForEachSigner(grounds, [...own, ...beside]);
  const { minSigners } = request;
  if (minSigners !== null) {
    if (signers.length >= minSigners) return { tags: [...own, ...signers.slice(0, minSigners)], lack: null };
    const lack = `has trusted tags by ${count(signers.length, 'signer')} on its commit, and ${minSigners} are required`;
    return { tags: [...own, ...beside], lack };
  }
  const fitting = own[0] ?? signers[0] ?? beside.find((tag) => rulings.tags[tag]!.verdict === 'trusted');
  if (fitting !== undefined) return { tags: [fitting], lack: null };
  return { tags: beside, lack: `has no ${beside.length > 0 ? 'trusted' : 'signed'} tag on its commit` };
}

const everyTag: LevelRule = (grounds, scope) => {
  const answers = scope.names.map((name) => ({ name, ...tagsFor(grounds, scope, name) }));
  const unmet = answers.flatMap(({ name, lack }) => {
    const subject = { oid: grounds.request.tips.get(name), ref: name.startsWith('refs/') ? name : null };
    return lack === null ? [] : finding('error', 'requirement-not-met', subject, `${name} ${lack}.`);
  });
  return { tags: answers.flatMap(({ tags }) => tags), unmet };
};

const RULES: Record<Level, LevelRule> = { commits: everyCommit, merges: everyMerge, tip: everyTip, tag: everyTag };

export function demandsOf(grounds: Grounds, scope: Scope): Demands {
  const lineParentOf = (commit: CommitIndex): CommitIndex => grounds.history.parentsOf(commit)[0] ?? NO_COMMIT;
  const nothing = { commits: [], tags: [], judgedBefore: new Uint8Array(0), lineParentOf, unmet: [] };
  return { ...nothing, ...RULES[grounds.request.level](grounds, scope) };
}
