import { type Finding, finding } from '../../base/finding.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { type Judgement, NOT_LISTED, type SigningContext } from '../../signatures/format.ts';
import { commitContext, tagContext } from '../context.ts';
import type { Ruling } from '../ruling.ts';
import type { Descent } from './descent.ts';
import { judgeByEvery } from './epochs.ts';
import type { ChainInput } from './input.ts';

type TipJudge = (signature: GoodSignature, context: SigningContext) => Judgement;

/** A removed key can still fork from where it had authority, and sign there. This finds such commits and tags. */
export function removedSigners(input: ChainInput, descent: Descent, tagRulings: readonly Ruling[]): Finding[] {
  const { history, signatures, judge, mainTip, inMainLine, shiplogOnly } = input;
  if (descent.breaks.leavesNothing(mainTip)) return [];

  const isAuthorisedNow = (signature: GoodSignature, context: SigningContext, byTip: TipJudge): boolean => {
    const now = Math.max(context.time, descent.latestTimeAt(mainTip));
    return (
      byTip(signature, { ...context, latestTime: now }).granted ||
      byTip(signature, { ...context, time: now, latestTime: now }).granted ||
      judge.auditorJudgement(signature, { ...context, time: now, latestTime: now }).granted
    );
  };
  const wasAuthorised = (signature: GoodSignature, context: SigningContext, epochs = descent.epochs): boolean =>
    epochs.some(({ commit, list }) => {
      const judgement = inMainLine[commit] ? list.judge(signature, context) : NOT_LISTED;
      return judgement.granted || judgement.reason === 'outside-validity';
    });

  const findings: Finding[] = [];
  const tipForCommits: TipJudge = (signature, context) => judgeByEvery(descent.leaves(mainTip), signature, context);
  for (const commit of history.order) {
    const check = signatures.commits[commit];
    if (inMainLine[commit] || shiplogOnly[commit] || check?.status !== 'good') continue;
    if (descent.rulings[commit]!.verdict !== 'trusted') continue;
    const context = commitContext(history, commit);
    if (isAuthorisedNow(check, context, tipForCommits) || !wasAuthorised(check, context)) continue;
    const message = `This commit is outside the main line, which no longer authorises its key, ${check.signer.fingerprint}.`;
    findings.push(finding('error', 'signer-since-removed', { oid: history.oids[commit] }, message));
  }

  const tipForTags: TipJudge = (signature, context) => descent.judgeTag(mainTip, signature, context);
  const allEpochs = [...descent.epochs, ...(descent.tagEpochs ?? [])];
  history.tags.forEach((tag, position) => {
    const check = signatures.tags[position];
    if (tagRulings[position]!.verdict !== 'trusted' || check?.status !== 'good') return;
    const context = tagContext(tag);
    if (isAuthorisedNow(check, context, tipForTags)) return;
    if (!wasAuthorised(check, context, allEpochs)) return;
    const message = `The main line no longer authorises this tag's key, ${check.signer.fingerprint}.`;
    findings.push(finding('warning', 'signer-since-removed', { oid: tag.oid, ref: tag.refs[0] }, message));
  });
  return findings;
}
