import type { Finding } from '../../base/finding.ts';
import { NO_COMMIT } from '../../git/history.ts';
import type { Oid } from '../../git/repository.ts';
import { commitContext, tagContext } from '../context.ts';
import type { Claim } from '../judge.ts';
import { Breaks } from './breaks.ts';
import { Descent, OUTSIDE_CHAIN } from './descent.ts';
import { NO_EPOCHS } from './epochs.ts';
import { inceptionChecklist } from './inception.ts';
import type { ChainInput } from './input.ts';
import type { Chain, ChainOutcome } from './outcome.ts';
import { removedSigners } from './removed-signers.ts';
import { ignoredSignersFiles, nonconformingInception, rootMismatch, unpinnedRoot } from './root-findings.ts';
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
    signersPath: input.signersPath,
    inception: [],
    epochs: [],
    beforeRoot: new Uint8Array(input.history.size),
    governing: () => NO_EPOCHS,
    leaves: () => NO_EPOCHS,
  };
  return { ...withoutChain(input, [rootMismatch(pin)], { authority: 'chain', judgement: OUTSIDE_CHAIN }), chain };
}

async function followFrom(input: ChainInput, anchor: Anchor, breaks: Breaks): Promise<ChainOutcome> {
  const { repository, history, signatures } = input;
  const { root } = anchor;
  const scheme = await loadScheme(anchor.path);
  breaks.cutAtGaps(neededGaps(history, anchor));
  const ignored = await ignoredSignersFiles(input, anchor, breaks);

  const descent = new Descent(input, anchor, breaks);
  await descent.run(scheme);
  const tags = history.tags.map((tag, position) => descent.ruleTag(signatures.tags[position] ?? null, tag, tag.commit));
  const inception = await inceptionChecklist(repository, history, root, signatures.commits[root] ?? null);

  return {
    chain: {
      rootOid: history.oids[root]!,
      root,
      pinned: anchor.pinned,
      scheme: scheme.name,
      signersPath: anchor.path,
      inception,
      epochs: descent.epochs,
      beforeRoot: anchor.ancestors,
      governing: (commit) => descent.governing(commit),
      leaves: (commit) => descent.leaves(commit),
    },
    commits: descent.rulings,
    tags,
    ruleTag: (check, tag, target) => descent.ruleTag(check, tag, target),
    findings: [
      ...breaks.findings,
      ...unpinnedRoot(input, anchor),
      ...ignored,
      ...nonconformingInception(input, anchor, inception),
      ...suggestLaterRoot(input, anchor, (commit) => descent.rulings[commit]!.verdict === 'trusted'),
    ],
    objectFindings: [...descent.findings, ...removedSigners(input, descent, tags)],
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
