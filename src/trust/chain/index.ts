import type { Finding } from '../../base/finding.ts';
import { type CommitIndex, NO_COMMIT } from '../../git/history.ts';
import type { Oid } from '../../git/repository.ts';
import { commitContext, tagContext } from '../context.ts';
import type { Claim } from '../judge.ts';
import { Breaks } from './breaks.ts';
import { ChainWalk, OUTSIDE_CHAIN, underBreak } from './chain-walk.ts';
import { NO_EPOCHS } from './epochs.ts';
import { inceptionChecklist } from './inception.ts';
import type { ChainInput } from './input.ts';
import type { Chain, ChainOutcome } from './outcome.ts';
import { failedRemovals, Removals } from './removed-signers.ts';
import {
  ignoredSignersFiles,
  nonconformingInception,
  rootMismatch,
  rootOutOfReach,
  unpinnedRoot,
} from './root-findings.ts';
import { type Anchor, findAnchor, neededGaps, suggestLaterRoot } from './root.ts';
import { loadScheme } from './schemes.ts';

/** Rulings by the auditor's keys alone. */
export function withoutChain(input: ChainInput, findings: Finding[] = [], claim: Claim | null = null): ChainOutcome {
  const { history, signatures, judge } = input;
  const ruleTag: ChainOutcome['ruleTag'] = (check, tag) => judge.rule(check, tagContext(tag), claim);
  return {
    chain: null,
    commits: signatures.commits.map((check, commit) => judge.rule(check, commitContext(history, commit), claim)),
    tags: history.tags.map((tag, position) => ruleTag(signatures.tags[position] ?? null, tag, tag.commit)),
    ruleTag,
    findings,
    objectFindings: [],
  };
}

function underWrongPin(input: ChainInput, pin: Oid): ChainOutcome {
  const chain: Chain = {
    rootOid: pin,
    root: NO_COMMIT,
    pinned: true,
    scheme: 'allowed_signers',
    anyPath: false,
    signersPath: input.signersPath,
    inception: [],
    epochs: [],
    beforeRoot: new Uint8Array(input.history.size),
    governing: () => NO_EPOCHS,
    leaves: () => NO_EPOCHS,
    judge: () => OUTSIDE_CHAIN,
    latestTimeAt: () => 0,
    refusedChanges: [],
    failedRemovals: () => Promise.resolve([]),
    removalsAt: () => null,
  };
  // Where the main line breaks off, the root may lie beyond the break.
  const gap = input.history.gaps.find(({ child }) => input.inMainLine[child]);
  const why = gap ? rootOutOfReach(input, pin, gap) : rootMismatch(pin);
  const outcome = withoutChain(input, [why], { authority: 'chain', judgement: OUTSIDE_CHAIN });
  if (!gap) return { ...outcome, chain };
  return { ...outcome, chain, commits: outcome.commits.map(underBreak), tags: outcome.tags.map(underBreak) };
}

async function followFrom(input: ChainInput, anchor: Anchor, breaks: Breaks): Promise<ChainOutcome> {
  const { repository, history, signatures } = input;
  const { root } = anchor;
  const scheme = await loadScheme(anchor.path);
  breaks.cutAtGaps(neededGaps(history, anchor));
  const ignored = await ignoredSignersFiles(input, anchor, breaks);

  const walk = new ChainWalk(input, anchor, breaks);
  await walk.run(scheme);
  const tags = history.tags.map((tag, position) => walk.ruleTag(signatures.tags[position] ?? null, tag, tag.commit));
  const inception = await inceptionChecklist(repository, history, root, signatures.commits[root] ?? null);
  const removals = new Map<CommitIndex, Removals>();

  return {
    chain: {
      rootOid: history.oids[root]!,
      root,
      pinned: anchor.pinned,
      scheme: scheme.name,
      anyPath: scheme.anyPath ?? false,
      signersPath: anchor.path,
      inception,
      epochs: walk.files[0]?.opened ?? [],
      beforeRoot: anchor.ancestors,
      governing: (commit) => walk.governing(commit),
      leaves: (commit) => walk.leaves(commit),
      judge: (commit, signature, context) => walk.judge(commit, signature, context),
      latestTimeAt: (commit) => walk.latestTimeAt(commit),
      refusedChanges: walk.refusedChanges,
      failedRemovals: (signed) => failedRemovals(input, walk, signed),
      removalsAt: (tip) => removals.get(tip) ?? removals.set(tip, new Removals(input, walk, tip)).get(tip)!,
    },
    commits: walk.rulings,
    tags,
    ruleTag: (check, tag, target) => walk.ruleTag(check, tag, target),
    findings: [
      ...breaks.findings,
      ...unpinnedRoot(input, anchor),
      ...ignored,
      ...nonconformingInception(input, anchor, inception),
      ...suggestLaterRoot(input, anchor, (commit) => walk.rulings[commit]!.verdict === 'trusted'),
    ],
    objectFindings: walk.findings,
  };
}

/** Rules on every commit and tag by the repository's own chain of trust, and the auditor's keys. */
export async function followChain(input: ChainInput): Promise<ChainOutcome> {
  const { history, pin } = input;
  const isWrongPin = pin !== null && !input.inMainLine[history.indexOf(pin)];
  const breaks = new Breaks(history);
  const anchor = isWrongPin || input.mainTip === NO_COMMIT ? null : await findAnchor(input, breaks);
  if (anchor) return followFrom(input, anchor, breaks);
  await input.learn([]);
  return isWrongPin ? underWrongPin(input, pin) : withoutChain(input, breaks.findings);
}
