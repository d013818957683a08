import type { GoodSignature } from '../../signatures/check.ts';
import {
  type Grant,
  type Judgement,
  type ListedKey,
  moreTelling,
  NOT_LISTED,
  type Refusal,
  type SigningContext,
} from '../../signatures/format.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { granter, sharedRefusal, type BoundKey, whyInvalid } from '../../signatures/openpgp/validity.ts';
import type { Capability, Entity, Policy } from './sequoia-policy.ts';

export interface Request {
  signature: GoodSignature;
  context: SigningContext;
  needs: readonly Capability[];
  /** The policy of the commit that is judged. It may bring new subkeys for certificates that are already listed. */
  proposed?: Policy;
}

const grants = new WeakMap<BoundKey, (email: string) => Grant>();

function grantFor(bound: BoundKey, email: string): Grant {
  if (!grants.has(bound)) grants.set(bound, granter(bound.certificate, bound.identities));
  return grants.get(bound)!(email);
}

function boundKeysIn({ keys }: Entity, update: Entity | undefined, signingKey: string): readonly BoundKey[] {
  const listed = keys.boundKeys.get(signingKey);
  if (listed?.length) return listed;
  return (update?.keys.boundKeys.get(signingKey) ?? []).filter(({ certificate }) => keys.certificates.has(certificate));
}

/** Only the policy in force can retire a key, so that its owner can commit the revocation. Hard ones are judged apart. */
function withRetirements({ keys }: Entity, bound: BoundKey): BoundKey {
  const known = [bound.signingKey, bound.certificate].flatMap((key) => keys.boundKeys.get(key) ?? []);
  const own = known.filter(({ certificate }) => certificate === bound.certificate);
  return { ...bound, revocations: own.flatMap(({ revocations }) => revocations).filter(({ hard }) => !hard) };
}

function whyIncapable(name: string, entity: Entity, needs: readonly Capability[]): Refusal | null {
  const lacking = needs.filter((capability) => !entity.capabilities.has(capability)).join(', ');
  return lacking
    ? sharedRefusal(entity, 'not-for-signing', `This needs ${lacking}, which the policy does not give "${name}".`)
    : null;
}

/** Granted if one entity holds the key and has every capability that is needed. */
export function judgeByPolicy(policy: Policy, { signature, context, needs, proposed }: Request): Judgement {
  if (!isOpenPgpSignature(signature)) return NOT_LISTED;
  let refused = NOT_LISTED;
  let granted: Grant | null = null;
  for (const [name, entity] of policy.entities) {
    for (const bound of boundKeysIn(entity, proposed?.entities.get(name), signature.signer.signingKey)) {
      if (!bound.owned) continue;
      const fault =
        whyInvalid(withRetirements(entity, bound), signature, context, { expiry: true }) ??
        whyIncapable(name, entity, needs);
      if (fault?.reason === 'revoked') return fault;
      if (fault) refused = moreTelling(refused, fault);
      else granted ??= grantFor(bound, context.email);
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
