import type { CommitIndex } from '../git/history.ts';
import { type Check, keyOf, type SignatureFormatName } from '../signatures/check.ts';
import type { Ruling } from '../trust/ruling.ts';
import type { Coverage } from './coverage.ts';
import type { Audit } from './result.ts';
import { signerName } from './signer-names.ts';

/** Some of an audit's objects: commits by index, and tags by position. */
export interface Objects {
  commits: readonly CommitIndex[];
  tags: readonly number[];
}

/** Those whose verdicts decide the result under a coverage. */
export function countedObjects({ history, rulings }: Audit, { counted, tagCounted }: Coverage): Objects {
  return {
    commits: history.where((commit) => counted[commit]),
    tags: [...history.tags.keys()].filter((tag) => tagCounted[tag] && rulings.tags[tag]!.verdict !== 'unsigned'),
  };
}

/** One signer's share of some objects. */
export interface SignerUse {
  /** As a report's `key`. For an identity, that of one of its certificates. */
  key: string;
  format: SignatureFormatName | null;
  /** Whom a list takes the signer to be. Where `isClaim`, only whom the key or its objects claim to be. */
  name: string;
  isClaim: boolean;
  identity: { name: string; issuer: string } | null;
  forge: string | null;
  /** False where no signature of it could be checked, as when the public key is not at hand. */
  isChecked: boolean;
  objects: number;
  trusted: number;
  first: number;
  last: number;
}

/** The signers of these objects, busiest first. A bad signature's key is only a claim, and is left out. */
export function signerUses(audit: Audit, { commits, tags }: Objects): SignerUse[] {
  const { history, signatures, rulings } = audit;
  const uses = new Map<string, SignerUse>();
  const add = (check: Check | null, ruling: Ruling, email: string, time: number): void => {
    const key = keyOf(check);
    if (check === null || key === null || check.status === 'invalid') return;
    const signer = check.status === 'good' ? check.signer : null;
    const identity = signer?.identity ?? null;
    const id = signerName(audit, check)!;
    let use = uses.get(id);
    if (!use) {
      const name = ruling.forge ?? identity?.name ?? signer?.claims[0] ?? email;
      const counts = { objects: 0, trusted: 0, first: time, last: time };
      const { forge } = ruling;
      use = { key, format: check.format, name, isClaim: forge === null, identity, forge, isChecked: false, ...counts };
      uses.set(id, use);
    }
    const listedAs = use.isClaim ? ruling.grant?.identities.find((name) => name !== '*') : undefined;
    if (listedAs !== undefined) [use.name, use.isClaim] = [listedAs, false];
    // A key id gives way to the whole fingerprint.
    if (signer && !use.isChecked) use.key = key;
    use.isChecked ||= signer !== null;
    use.objects++;
    use.trusted += Number(ruling.verdict === 'trusted');
    use.first = Math.min(use.first, time);
    use.last = Math.max(use.last, time);
  };
  for (const at of commits) {
    const check = signatures.commits[at];
    if (check) add(check, rulings.commits[at]!, history.committers[at]!.email, history.committerTimes[at]!);
  }
  for (const at of tags) {
    const { email = '', time = 0 } = history.tags[at]!.tagger ?? {};
    add(signatures.tags[at] ?? null, rulings.tags[at]!, email, time);
  }
  return [...uses.values()].sort((a, b) => b.objects - a.objects);
}
