import type { RulesInput } from '../rules/input.ts';
import type { Judged } from './result.ts';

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
    refs: judged.refs.filter((ref) => kindOf(ref) !== 'shiplog'),
    // Before a first push, the default branch is a name alone.
    mainRef: (request.push && profile.refs.length === 0 ? repository.head.ref : null) ?? mainLine.ref,
  };
}
