import type { ChosenSigner } from '../advice/adoption.ts';
import { listedCommits, listedTags } from '../audit/audit-index.ts';
import type { Audit } from '../audit/result.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { Signer } from '../signatures/check.ts';
import { isSshSigner } from '../signatures/signers.ts';
import { allSigners, type SignerRow } from './signers.ts';

const MOST_OFFERED = 50;

/** What a maintainer who sets up signing starts from. */
export interface AdoptionStart {
  /** The keys that made a good signature and can be listed, the most recently used first. */
  seen: (Pick<SignerRow, 'key' | 'commits' | 'tags' | 'last'> & { name: string; signer: ChosenSigner })[];
  /** Keys that were seen and are not offered: a forge's, certificates, revoked and unchecked ones, and the oldest. */
  others: number;
  branch: string;
  /** Where the repository lists its signers already. */
  listed: { path: string; root: Oid } | null;
}

function choiceOf(signer: Signer | undefined, email: string): ChosenSigner | null {
  if (signer?.format === 'openpgp') return { format: 'openpgp', fingerprint: signer.fingerprint };
  return signer && isSshSigner(signer) && !signer.certificate ? { format: 'ssh', email, publicKey: signer.text } : null;
}

/** By fingerprint: those that made a good signature, less any that is revoked. */
function usableSigners(audit: Audit): Map<string, Signer> {
  const [signers, revoked] = [new Map<string, Signer>(), new Set<string>()];
  const add = (kind: 'commits' | 'tags', at: number): void => {
    const check = audit.signatures[kind][at];
    if (check?.status !== 'good') return;
    signers.set(check.signer.fingerprint, check.signer);
    if (audit.rulings[kind][at]!.reason === 'revoked') revoked.add(check.signer.fingerprint);
  };
  for (const commit of listedCommits(audit)) add('commits', commit);
  for (const tag of listedTags(audit)) add('tags', tag);
  return new Map([...signers].filter(([fingerprint]) => !revoked.has(fingerprint)));
}

export function adoptionStart(audit: Audit): AdoptionStart {
  const { chain, mainLine, repository } = audit;
  const [all, usable] = [allSigners(audit), usableSigners(audit)];
  const offered = all.flatMap(({ key, forge, claims: [name = ''], commits, tags, last }) => {
    const signer = forge === null ? choiceOf(usable.get(key), name) : null;
    return signer ? { key, name, commits, tags, last, signer } : [];
  });
  const seen = offered.sort((a, b) => b.last - a.last).slice(0, MOST_OFFERED);
  const branchIn = (ref: string | null): string | undefined =>
    /^refs\/(?:heads|remotes\/[^/]+)\/(.+)$/.exec(ref ?? '')?.[1];
  const branch = branchIn(mainLine.ref) ?? branchIn(repository.head.ref) ?? 'main';
  const listed =
    chain?.signersPath && chain.root !== NO_COMMIT ? { path: chain.signersPath, root: chain.rootOid } : null;
  return { seen, others: all.length - seen.length, branch, listed };
}
