import type { GoodSignature } from '../../signatures/check.ts';
import {
  type Grant,
  type Judgement,
  type ListedKey,
  moreTelling,
  NOT_LISTED,
  type Refusal,
  refusal,
  type SigningContext,
} from '../../signatures/format.ts';
import { type BoundKey, granter, sharedRefusal, whyInvalid } from '../../signatures/openpgp/index.ts';
import { isOpenPgpSignature, type OpenPgpSignature } from '../../signatures/signers.ts';
import type { Capability, Entity, Policy } from './sequoia-policy.ts';

export interface Request {
  signature: GoodSignature;
  context: SigningContext;
  needs: readonly Capability[];
  /** What stands for the policy's own copies of the signing key, where a commit brings those up to date. */
  keys?: readonly BoundKey[];
}

const grants = new WeakMap<BoundKey, Map<string, (email: string) => Grant>>();

/** It names the entities that hold the key, since all the certificates of one are one signer. */
function grantFor(bound: BoundKey, entities: readonly string[], email: string): Grant {
  const made = grants.get(bound) ?? grants.set(bound, new Map()).get(bound)!;
  const names = JSON.stringify(entities);
  if (!made.has(names)) made.set(names, granter(bound.certificate, bound.identities, entities));
  return made.get(names)!(email);
}

const WEAK = refusal('not-for-signing', 'The signature uses a weak hash or a short key, which sq-git does not accept.');
const WEAKLY_BOUND = refusal(
  'not-for-signing',
  "The key's self-signatures use SHA-1, which sq-git does not accept. Its owner can renew them with `sq cert lint --fix`.",
);

function isWeak({ signer, weakness }: OpenPgpSignature): boolean {
  // Sequoia still takes DSA of 2048 bits or more, which is then the only weakness named.
  return weakness !== null && !(weakness === signer.algorithm && /^DSA (2048|3072|4096)$/.test(weakness));
}

/** Why Sequoia would not take this signature from this key, whatever a policy says. */
export function whyUnusable(bound: BoundKey, signature: OpenPgpSignature, context: SigningContext): Refusal | null {
  return whyInvalid(bound, signature, context) ?? (isWeak(signature) ? WEAK : bound.weaklyBound ? WEAKLY_BOUND : null);
}

function whyIncapable(name: string, entity: Entity, needs: readonly Capability[]): Refusal | null {
  const lacking = needs.filter((capability) => !entity.capabilities.has(capability)).join(', ');
  return lacking
    ? sharedRefusal(entity, 'not-for-signing', `This needs ${lacking}, which the policy does not give "${name}".`)
    : null;
}

/** Granted if one entity holds the key and has every capability that is needed. */
export function judgeByPolicy(policy: Policy, { signature, context, needs, keys }: Request): Judgement {
  if (!isOpenPgpSignature(signature)) return NOT_LISTED;
  let refused = NOT_LISTED;
  let granted: Grant | null = null;
  for (const bound of keys ?? policy.keys.bound.get(signature.signer.signingKey) ?? []) {
    if (!bound.owned) continue;
    const unusable = whyUnusable(bound, signature, context);
    if (unusable?.reason === 'revoked') return unusable;
    const holders = [...policy.entities].filter(([, entity]) => entity.keys.certificates.has(bound.certificate));
    const names = holders.map(([name]) => name);
    for (const [name, entity] of holders) {
      const fault = unusable ?? whyIncapable(name, entity, needs);
      if (fault) refused = moreTelling(refused, fault);
      else granted ??= grantFor(bound, names, context.email);
    }
  }
  return granted ?? refused;
}

/** The certificates of the entities that may do anything at all. */
export function listedKeys({ entities }: Policy): ListedKey[] {
  const listed = new Map<string, ListedKey>();
  for (const [name, { capabilities, keys }] of entities) {
    if (capabilities.size === 0) continue;
    for (const fingerprint of keys.certificates) listed.set(fingerprint, { fingerprint, identities: [name] });
  }
  return [...listed.values()];
}
