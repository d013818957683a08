import { type Finding, finding } from '../base/finding.ts';
import { NO_COMMIT } from '../git/history.ts';
import { kindByName, TAGS } from '../git/ref-kind.ts';
import { isOrdinary } from '../shiplog/refs.ts';
import { tagsOnTheWay } from './coverage.ts';
import { RefMoves } from './ref-moves.ts';
import { isZeroOid } from './refs.ts';
import type { Judged } from './result.ts';

function tagFindings({ history, request, coverage, rulings }: Judged): Finding[] {
  const [named, beside] = [new Set(request.names), new Set(request.tagsBeside)];
  return history.tags.flatMap(({ oid, name, refs }, tag) => {
    if (!coverage.tagInScope[tag]) return [];
    const { verdict, detail } = rulings.tags[tag]!;
    const subject = { oid, ref: refs.find((ref) => ref.startsWith('refs/')) };
    if (verdict === 'unsigned') return finding('warning', 'unsigned-tag', subject, `The tag ${name} is not signed.`);
    const renamed = refs.filter((ref) => kindByName(ref) === 'tag' && ref !== TAGS + name);
    const findings = renamed
      .filter((ref) => named.has(ref) || beside.has(ref))
      .map((ref) => {
        const message = `The ref ${ref} points at a tag that was signed under the name "${name}".`;
        return finding(named.has(ref) ? 'error' : 'warning', 'tag-name-mismatch', { oid, ref }, message);
      });
    if (verdict === 'trusted' || coverage.tagExemptionOf(tag) !== 'pinned') return findings;
    const message = `The tag ${name} is on the pinned past, so it does not count, but it is ${verdict}. ${detail}`;
    return [...findings, finding('warning', 'tag-not-trusted', subject, message)];
  });
}

/** git archive serves a tree as readily as a commit, and no commit's signature covers it. */
function refsToNoCommit({ history, request, rulings }: Judged): Finding[] {
  const unreadable = new Set(history.gaps.map(({ ref }) => ref));
  return request.names.flatMap((name) => {
    const oid = request.tips.get(name)!;
    if (history.tips.get(name) !== NO_COMMIT || unreadable.has(name)) return [];
    if (tagsOnTheWay(history, oid).some((tag) => rulings.tags[tag]!.verdict === 'trusted')) return [];
    const message = `${name} leads to a tree or a file, not to a commit, and no trusted tag vouches for it.`;
    const subject = { oid, ref: name.startsWith('refs/') ? name : null };
    return finding(request.isNamed ? 'error' : 'warning', 'ref-not-a-commit', subject, message);
  });
}

/** Shiplog's record may only grow: without its policy, or under an older roster, other entries would pass. */
function pushFindings(judged: Judged): Finding[] {
  const { push, plan, names } = judged.request;
  if (!push) return [];
  const { ref, to, refsBefore } = push;
  if (names.length === 0 && !isZeroOid(to)) {
    const message = `${ref} is no branch, tag or shiplog ref, so what it holds was not checked.`;
    return [finding('warning', 'ref-not-audited', { oid: to, ref }, message)];
  }
  const from = isZeroOid(push.from) ? refsBefore[ref] : push.from;
  if (from === undefined || !plan.isAppendOnly(ref)) return [];
  const refuse = (code: string, what: string): Finding[] => [
    finding('error', code, { oid: isZeroOid(to) ? from : to, ref }, `This push ${what} ${ref}, which may only grow.`),
  ];
  if (isZeroOid(to)) return refuse('ref-deleted', 'deletes');
  const move = new RefMoves(judged).between(from, to);
  if (move === 'advanced') return [];
  return move === 'rolled-back' ? refuse('ref-rolled-back', 'sets back') : refuse('ref-rewritten', 'rewrites');
}

/** An audit of everything leaves out the refs that are neither git's nor shiplog's, and must know which those are. */
function refsOfUnknownKind({ repository, request, kindOf }: Judged): Finding[] {
  const [policy] = request.isNamed ? [] : request.plan.unread;
  const ref = policy && [...repository.refs.keys()].find((name) => kindOf(name) === 'other' && !isOrdinary(name));
  if (!ref) return [];
  const message = `${policy.message} It is part of a shiplog policy, which may make a journal of ${ref}.`;
  return [finding('error', policy.code, { oid: policy.oid }, message)];
}

/** Findings about what refs point at, and how a push moves them. */
export function refFindings(judged: Judged): Finding[] {
  return [
    ...judged.coverage.unmet,
    ...pushFindings(judged),
    ...refsOfUnknownKind(judged),
    ...refsToNoCommit(judged),
    ...tagFindings(judged),
  ];
}
