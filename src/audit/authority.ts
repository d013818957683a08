import type { Bytes } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import { Pace } from '../base/pace.ts';
import type { Control } from '../base/progress.ts';
import { type CommitIndex, type History, NO_COMMIT } from '../git/history.ts';
import type { Repository } from '../git/repository.ts';
import { parseTag } from '../git/tag.ts';
import { concernsShiplog } from '../shiplog/plan.ts';
import { followChain, withoutChain } from '../trust/chain/index.ts';
import type { ChainInput } from '../trust/chain/input.ts';
import type { ChainOutcome } from '../trust/chain/outcome.ts';
import { watchedPaths } from '../trust/chain/schemes.ts';
import { type TreesAhead, type WatchedColumn, WatchedFiles } from '../trust/chain/watched-files.ts';
import type { Judge } from '../trust/judge.ts';
import type { Ruling } from '../trust/ruling.ts';
import { shiplogOnlyCommits } from './coverage.ts';
import { type FoundKeys, type KeySearchOptions, useFoundKeys } from './found-keys.ts';
import type { HistoryReader } from './history-reader.ts';
import { isSingle } from './level.ts';
import type { Profile } from './profile.ts';
import { classifyRefs } from './refs.ts';
import type { Request } from './request.ts';
import type { Audit } from './result.ts';

export interface AuthorityInput {
  repository: Repository;
  profile: Profile;
  request: Request;
  reader: HistoryReader;
  judge: Judge;
}

export interface AuthorityOptions extends Control, KeySearchOptions {
  treesAhead?: TreesAhead;
}

export interface Authorities extends Pick<Audit, 'rulings' | 'chain' | 'shiplog' | 'kindOf' | 'foundKeys'> {
  shiplogOnly: Uint8Array;
  /** Reported whatever the scope. */
  findings: Finding[];
  /** About one commit each, and reported if that is in scope. */
  objectFindings: Finding[];
  watched: WatchedColumn;
}

/** A release may precede the pinned root. The chain then runs along HEAD or another witness, or is the root alone. */
function chainTip(history: History, { level, mainLine, witnesses }: Request, pin: CommitIndex): CommitIndex {
  if (!isSingle(level) || pin === NO_COMMIT) return history.tipOf(mainLine);
  const tips = [mainLine, ...witnesses].map((name) => history.tipOf(name));
  return tips.find((tip) => history.reachableFrom([tip])[pin]) ?? pin;
}

/**
 * The chain looks for its files along all of the main line's first parents, from the pin on. That needs no signature,
 * so it begins here, for as long as those are being checked.
 */
export async function watchFiles(input: AuthorityInput, control: AuthorityOptions): Promise<WatchedFiles> {
  const { repository, profile, request, reader } = input;
  const { history } = reader;
  const paths = watchedPaths(profile.signersPath);
  const files = new WatchedFiles(repository, history, paths, reader.earlierWatched(), control.treesAhead);
  if (!request.followsChain || !reader.isChecking) return files;
  const pin = history.indexOf(profile.root ?? '');
  const line = history.firstParentLine(chainTip(history, request, pin));
  const pace = new Pace(control.signal);
  for (let at = profile.root === null ? 0 : line.indexOf(pin); line[at] !== undefined && reader.isChecking; at++) {
    await files.load(line[at]!);
    if (pace.due) await pace.rest();
  }
  return files;
}

function chainInput(
  input: AuthorityInput,
  files: WatchedFiles,
  learn: ChainInput['learn'],
  control: AuthorityOptions,
): ChainInput {
  const { repository, profile, request, reader, judge } = input;
  const { history, signatures } = reader;
  const { signersPath, root: pin } = profile;
  const mainTip = chainTip(history, request, history.indexOf(pin ?? ''));
  return {
    repository,
    history,
    signatures,
    judge,
    signersPath,
    pin,
    mainTip,
    witnesses: request.witnesses.map((name) => history.tipOf(name)),
    signal: control.signal,
    files,
    inMainLine: history.reachableFrom([mainTip]),
    hasAuditorKeys:
      profile.keys.some((key) => key.role === 'trusted') || profile.keyProblems.some(({ kind }) => kind !== 'note'),
    learn,
  };
}

function mergetagRulings({ repository, reader }: AuthorityInput, outcome: ChainOutcome): Map<CommitIndex, Ruling[]> {
  const { history, signatures } = reader;
  const rulingsOf = (commit: CommitIndex, bodies: Bytes[]): Ruling[] =>
    bodies.map((body, position) => {
      const tag = parseTag(body, repository.hash);
      const check = signatures.mergetags.get(commit)?.[position] ?? null;
      return outcome.ruleTag(check, tag, history.indexOf(tag.target ?? ''));
    });
  return new Map([...history.mergetags].map(([commit, bodies]) => [commit, rulingsOf(commit, bodies)]));
}

async function consultShiplog(
  input: AuthorityInput,
  outcome: ChainOutcome,
  control: Control,
): Promise<Audit['shiplog']> {
  const { repository, profile, request, reader, judge } = input;
  const { history, signatures } = reader;
  const refs = request.names.filter((name) => repository.refs.has(name));
  if (!concernsShiplog(request.plan, refs, profile.shiplog)) return null;
  const { auditShiplog } = await import('../shiplog/index.ts');
  return auditShiplog({
    repository,
    history,
    signatures,
    judge,
    control,
    plan: request.plan,
    options: profile.shiplog,
    refs,
    mainTip: history.tipOf(request.mainLine),
    rulingOf: (oid) => outcome.commits[history.indexOf(oid)] ?? null,
  });
}

/** "Was the key entitled?" Asks the auditor's keys, the chain and the shiplog roster. It does not say what counts. */
export async function consultAuthorities(
  input: AuthorityInput,
  files: WatchedFiles,
  control: AuthorityOptions,
): Promise<Authorities> {
  const { request, reader, judge } = input;
  const { history } = reader;
  await judge.prepare(reader.signers);
  // Key files come last: they serve only what neither the auditor's keys nor the chain's can check.
  let search: Promise<FoundKeys> | undefined;
  const findKeys = (): Promise<FoundKeys> => (search ??= useFoundKeys(input, control));
  const learn: ChainInput['learn'] = async (keys) => {
    judge.learnFromChain(keys);
    await reader.learn(keys);
    await findKeys();
    await judge.prepare(reader.signers);
  };
  const forChain = chainInput(input, files, learn, control);
  if (!request.followsChain) await learn([]);
  const outcome = request.followsChain ? await followChain(forChain) : withoutChain(forChain);
  const shiplog = await consultShiplog(input, outcome, control);

  const kindOf = classifyRefs(request.plan, shiplog?.ordinaryRefs);
  const shiplogOnly = shiplogOnlyCommits({ history, request, kindOf });
  // The roster speaks for the deployment record alone, never for a commit that a branch or tag reaches.
  const commits = shiplog
    ? outcome.commits.map((ruling, at) => (shiplogOnly[at] && shiplog.rulings.get(at)) || ruling)
    : outcome.commits;
  return {
    kindOf,
    shiplogOnly,
    foundKeys: await findKeys(),
    rulings: { commits, tags: outcome.tags, mergetags: mergetagRulings(input, outcome) },
    chain: outcome.chain,
    shiplog,
    findings: outcome.findings.concat(shiplog?.findings ?? []),
    objectFindings: outcome.objectFindings,
    watched: files.remembered(),
  };
}
