import type { Exemption } from '../audit/coverage.ts';
import type { Audit } from '../audit/result.ts';
import { signerName } from '../audit/signer-names.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { parseTag } from '../git/tag.ts';
import type { Check } from '../signatures/check.ts';
import type { Ruling, Verdict } from '../trust/ruling.ts';

/** Why an object's verdict does not decide the result. */
export type Aside = Exemption | 'out-of-scope';

/** The trusted object that brought in a commit which the level leaves out. */
export interface Voucher {
  oid: Oid;
  kind: 'merge' | 'commit' | 'tag';
  /** A tag's name, or a commit's subject. */
  title: string;
  signer: string;
  /** The signed tag in the merge through which the commit came. */
  mergetag: { name: string; verdict: Verdict; signer: string | null } | null;
}

export function commitAside({ coverage }: Audit, commit: CommitIndex): Aside | null {
  return coverage.inScope[commit] ? coverage.exemptionOf(commit) : 'out-of-scope';
}

export function tagAside({ coverage }: Audit, tag: number): Aside | null {
  return coverage.tagInScope[tag] ? coverage.tagExemptionOf(tag) : 'out-of-scope';
}

/** Never the name that the object claims. */
function signerOf(audit: Audit, { forge, grant }: Ruling, check: Check | null = null): string {
  return forge ?? grant?.identities.find((name) => name !== '*') ?? signerName(audit, check) ?? 'an unnamed key';
}

function mergetagOver(audit: Audit, merge: CommitIndex, commit: CommitIndex): Voucher['mergetag'] {
  const { history, repository, rulings, signatures } = audit;
  for (const [at, body] of (history.mergetags.get(merge) ?? []).entries()) {
    const { name, target } = parseTag(body, repository.hash);
    const tagged = history.indexOf(target ?? '');
    if (!history.parentsOf(merge).includes(tagged) || !history.reachableFrom([tagged])[commit]) continue;
    const [ruling, check] = [rulings.mergetags.get(merge)![at]!, signatures.mergetags.get(merge)![at]];
    return { name, verdict: ruling.verdict, signer: check?.status === 'good' ? signerOf(audit, ruling, check) : null };
  }
  return null;
}

export function voucherOf(audit: Audit, commit: CommitIndex): Voucher | null {
  const { history, rulings, signatures, coverage } = audit;
  const oid = coverage.vouchedBy[commit];
  if (!oid) return null;
  const by = history.indexOf(oid);
  if (by === NO_COMMIT) {
    const tag = history.positionOfTag(oid)!;
    const signer = signerOf(audit, rulings.tags[tag]!, signatures.tags[tag]);
    return { oid, kind: 'tag', title: history.tags[tag]!.name, signer, mergetag: null };
  }
  return {
    oid,
    kind: history.parentsOf(by).length > 1 ? 'merge' : 'commit',
    title: history.subjects[by]!,
    signer: signerOf(audit, rulings.commits[by]!, signatures.commits[by]),
    mergetag: mergetagOver(audit, by, commit),
  };
}
