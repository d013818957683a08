import type { Audit } from '../audit/result.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { Verdict } from '../trust/ruling.ts';

const MOST_NAMES = 6;

/** What stands for each ref in scope: its tag, if that counts, or else its commit. An error puts all in doubt. */
export function namedVerdicts({
  request,
  history,
  rulings,
  coverage,
  findings,
}: Audit): { name: string; oid: Oid; verdict: Verdict }[] {
  if (findings.some(({ severity }) => severity === 'error')) return [];
  return request.names.slice(0, MOST_NAMES).flatMap((name) => {
    const oid = request.tips.get(name)!;
    const tag = history.positionOfTag(oid);
    if (tag !== undefined && coverage.tagCounted[tag]) return { name, oid, verdict: rulings.tags[tag]!.verdict };
    const commit = history.tipOf(name);
    return commit === NO_COMMIT ? [] : { name, oid: history.oids[commit]!, verdict: rulings.commits[commit]!.verdict };
  });
}
