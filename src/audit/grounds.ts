import { NO_COMMIT } from '../git/history.ts';
import { vouches } from '../trust/ruling.ts';
import { signedTag } from '../trust/signed.ts';
import { removalsThatApply } from './chain-findings.ts';
import type { Grounds } from './coverage.ts';
import type { Ruled } from './result.ts';

/** An email stands for its owner whatever name goes with it, and in any case. */
function plainName(identity: string): string {
  return (/<([^<>]*@[^<>]*)>/.exec(identity)?.[1] ?? identity).trim().toLowerCase();
}

function signerNames(ruled: Ruled, tag: number): string[] | null {
  const [ruling, signed] = [ruled.rulings.tags[tag]!, signedTag(ruled, tag)];
  if (!signed || !vouches(ruling) || removalsThatApply(ruled).some((removals) => removals.of(signed))) return null;
  const own = ruled.judge.auditorJudgement(signed.signature, signed.context);
  const { format, signer } = signed.signature;
  // An SSH certificate's principals are its authority's word, whichever of them a list admits.
  const certified = format === 'ssh' ? signer.claims : [];
  const grants = ruling.grant!.parts ?? [ruling.grant!];
  const identities = [
    ...grants.flatMap((grant) => grant.identities),
    ...(own.granted ? own.identities : []),
    ...certified,
  ];
  // A subkey may be bound to two certificates, and be checked under another than the one that was trusted.
  const keys = [signer.fingerprint, ...(format === 'openpgp' ? grants.map(({ entry }) => entry) : [])];
  return [...keys.map((key) => `key ${key}`), ...identities.map((name) => `name ${plainName(name)}`)];
}

/** What `decideCoverage` may know of an audit whose rulings are in. */
export function groundsOf(ruled: Ruled, shiplogOnly: Uint8Array): Grounds {
  const { history, request, kindOf, rulings, chain } = ruled;
  return {
    history,
    request,
    kindOf,
    rulings,
    shiplogOnly,
    chain: chain ?? { root: NO_COMMIT, anyPath: false },
    pinnedPast: history.reachableFrom(chain?.pinned ? [chain.root] : []),
    signerNames: (tag) => signerNames(ruled, tag),
    cleanMerges: new Set(),
  };
}
