import type { Bytes } from '../base/bytes.ts';
import type { Finding } from '../base/finding.ts';
import type { Control } from '../base/progress.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import type { Repository } from '../git/repository.ts';
import { parseTag } from '../git/tag.ts';
import { auditShiplog } from '../shiplog/index.ts';
import { followChain, withoutChain } from '../trust/chain/index.ts';
import type { ChainInput } from '../trust/chain/input.ts';
import type { ChainOutcome } from '../trust/chain/outcome.ts';
import { SIGNERS_PATHS, TAG_SIGNERS_PATH } from '../trust/chain/schemes.ts';
import { type WatchedColumn, WatchedFiles } from '../trust/chain/watched-files.ts';
import type { Judge } from '../trust/judge.ts';
import type { Ruling } from '../trust/ruling.ts';
import type { Profile } from './profile.ts';
import type { Reading } from './reading.ts';
import type { Audit, Coverage } from './result.ts';
import { coverageOf, type Scope } from './scope.ts';

interface Question {
  repository: Repository;
  profile: Profile;
  scope: Scope;
  reading: Reading;
  judge: Judge;
}

interface AuthorityInput extends Question {
  coverage: Coverage;
  control: Control;
}

type Authorities = Pick<Audit, 'coverage' | 'rulings' | 'chain' | 'shiplog' | 'findings'> & { watched: WatchedColumn };

function chainInput({ repository, profile, reading, coverage, judge, control }: AuthorityInput): ChainInput {
  const { history, signatures } = reading;
  const { signersPath } = profile;
  const paths = [...new Set([...(signersPath === null ? SIGNERS_PATHS : [signersPath]), TAG_SIGNERS_PATH])];
  return {
    ...{ repository, history, signatures, judge, signersPath },
    signal: control.signal,
    files: new WatchedFiles(repository, history, paths, reading.earlierWatched()),
    mainTip: coverage.mainLine.tip,
    inMainLine: history.reachableFrom([coverage.mainLine.tip]),
    shiplogOnly: coverage.shiplogOnly,
    pin: profile.root,
    hasAuditorKeys:
      profile.keys.some((key) => key.role === 'trusted') || profile.keyProblems.some(({ kind }) => kind !== 'note'),
    async learn(keys) {
      await reading.learn(keys);
      await judge.prepare(reading.signers);
    },
  };
}

function mergetagRulings({ repository, reading }: AuthorityInput, outcome: ChainOutcome): Map<CommitIndex, Ruling[]> {
  const { history, signatures } = reading;
  const rulingsOf = (commit: CommitIndex, bodies: Bytes[]): Ruling[] =>
    bodies.map((body, position) => {
      const tag = parseTag(body, repository.hash);
      return outcome.ruleTag(
        signatures.mergetags.get(commit)?.[position] ?? null,
        tag,
        history.indexOf(tag.target ?? ''),
      );
    });
  return new Map([...history.mergetags].map(([commit, bodies]) => [commit, rulingsOf(commit, bodies)]));
}

function inScopeOnly({ reading: { history }, coverage }: AuthorityInput, findings: Finding[]): Finding[] {
  const hiddenTags = new Set(history.tags.filter((_, at) => !coverage.tagInScope[at]).map((tag) => tag.oid));
  return findings.filter(
    ({ oid }) => oid === null || (coverage.inScope[history.indexOf(oid)] !== 0 && !hiddenTags.has(oid)),
  );
}

/** The auditor took a pinned root, and all before it, as given. */
function exemptPinnedPast({ reading: { history }, coverage }: AuthorityInput, { chain }: ChainOutcome): void {
  if (!chain?.pinned || chain.root === NO_COMMIT) return;
  const isGiven = (commit: CommitIndex): boolean => commit === chain.root || chain.beforeRoot[commit] === 1;
  for (let commit = 0; commit < history.size; commit++) if (isGiven(commit)) coverage.counted[commit] = 0;
  history.tags.forEach((tag, position) => isGiven(tag.commit) && (coverage.tagCounted[position] = 0));
}

async function consult(input: AuthorityInput): Promise<Authorities> {
  const { repository, profile, reading, coverage, judge, control } = input;
  const { history, signatures } = reading;
  const forChain = chainInput(input);
  const outcome = profile.noChain ? withoutChain(forChain) : await followChain(forChain);
  exemptPinnedPast(input, outcome);

  const { commits, tags, chain } = outcome;
  const shiplog = await auditShiplog({
    ...{ repository, history, signatures, judge, control },
    plan: input.scope.plan,
    options: profile.shiplog,
    refs: coverage.refs,
    mainTip: coverage.mainLine.tip,
    rulingOf: (oid) => commits[history.indexOf(oid)] ?? null,
  });
  // The roster speaks for the deployment record alone, never for a commit that a branch or tag reaches.
  for (const [commit, ruling] of shiplog?.rulings ?? []) if (coverage.shiplogOnly[commit]) commits[commit] = ruling;

  return {
    coverage,
    rulings: { commits, tags, mergetags: mergetagRulings(input, outcome) },
    chain,
    shiplog,
    findings: outcome.findings.concat(inScopeOnly(input, outcome.objectFindings), shiplog?.findings ?? []),
    watched: forChain.files.remembered(),
  };
}

/** "Was the key entitled?" Asks the auditor's keys, the chain and the shiplog roster, and settles what counts. */
export async function consultAuthorities(question: Question, control: Control): Promise<Authorities> {
  const { repository, reading, scope, judge } = question;
  await judge.prepare(reading.signers);
  const under = (ordinaryRefs?: readonly string[]): Promise<Authorities> =>
    consult({ ...question, control, coverage: coverageOf(repository, reading.history, scope, ordinaryRefs) });
  const first = await under();
  // Refs that only a rejected policy called shiplog's count like any other.
  return first.shiplog?.ordinaryRefs.length ? under(first.shiplog.ordinaryRefs) : first;
}
