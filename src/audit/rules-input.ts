import { BRANCHES } from '../git/ref-kind.ts';
import type { RulesInput } from '../rules/input.ts';
import type { Judged } from './result.ts';

function leftOut({ repository, profile, request, coverage, kindOf }: Judged): RulesInput['leftOut'] {
  const isHeadAlone = request.level !== 'commits' && profile.refs.length === 0 && profile.range === null;
  const isOtherBranch = (ref: string): boolean =>
    ref.startsWith(BRANCHES) && kindOf(ref) !== 'shiplog' && !request.names.includes(ref);
  return {
    commits: !coverage.counted.includes(1) && coverage.inScope.some((_, at) => coverage.exemptionOf(at) === 'level'),
    branches: isHeadAlone && [...repository.refs.keys()].some(isOtherBranch),
  };
}

/** What push rules may know of an audit. They judge what counts. */
export function rulesInput(judged: Judged): Omit<RulesInput, 'rules' | 'earlierRefs'> {
  const { repository, profile, request, history, signatures, rulings, coverage, kindOf, mainLine } = judged;
  return {
    repository,
    history,
    signatures,
    keys: judged.judge.keys,
    logEntry: (signature) => judged.judge.logEntry(signature),
    rulings: rulings.commits,
    counted: coverage.counted,
    tags: history.tags.flatMap((tag, at) => {
      const check = signatures.tags[at];
      return check && coverage.tagCounted[at] ? { tag, check, ruling: rulings.tags[at]! } : [];
    }),
    lineParentOf: coverage.lineParentOf,
    cleanMerges: coverage.lineParentOf ? coverage.cleanOnLine : [],
    leftOut: leftOut(judged),
    refs: judged.refs.filter((ref) => kindOf(ref) !== 'shiplog'),
    // Before a first push, the default branch is a name alone.
    mainRef: (request.push && profile.refs.length === 0 ? repository.head.ref : null) ?? mainLine.ref,
  };
}
