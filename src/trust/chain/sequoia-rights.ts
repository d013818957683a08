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
import { isOpenPgpSignature, type OpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import {
  granter,
  sharedRefusal,
  type Standing,
  whyLapsed,
  whyRevoked,
  whyTooEarly,
} from '../../signatures/openpgp/standing.ts';
import type { Capability, Entity, Policy } from './sequoia-policy.ts';

export interface Request {
  signature: GoodSignature;
  context: SigningContext;
  needs: readonly Capability[];
  /** The policy of the commit that is judged. It may bring new subkeys for certificates that are already listed. */
  proposed?: Policy;
}

const grants = new WeakMap<Standing, (email: string) => Grant>();

function grantFor(standing: Standing, email: string): Grant {
  if (!grants.has(standing)) grants.set(standing, granter(standing.certificate, standing.identities));
  return grants.get(standing)!(email);
}

function standingsIn({ keys }: Entity, update: Entity | undefined, signingKey: string): readonly Standing[] {
  const listed = keys.standings.get(signingKey);
  if (listed?.length) return listed;
  return (update?.keys.standings.get(signingKey) ?? []).filter(({ certificate }) => keys.certificates.has(certificate));
}

/** Only the policy in force can retire a key, so that its owner can commit the revocation. Hard ones are judged apart. */
function whyRetired({ keys }: Entity, standing: Standing, signature: OpenPgpSignature): Refusal | null {
  const known = [standing.signingKey, standing.certificate].flatMap((key) => keys.standings.get(key) ?? []);
  const own = known.filter(({ certificate }) => certificate === standing.certificate);
  return whyRevoked(
    own.flatMap(({ revocations }) => revocations).filter(({ hard }) => !hard),
    signature,
  );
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
    for (const standing of standingsIn(entity, proposed?.entities.get(name), signature.signer.signingKey)) {
      if (!standing.owned) continue;
      const retired = whyRetired(entity, standing, signature);
      if (retired) return retired;
      const fault =
        whyTooEarly(standing, signature) ??
        whyLapsed(signature, context.time) ??
        standing.unfit ??
        whyIncapable(name, entity, needs);
      if (fault) refused = moreTelling(refused, fault);
      else granted ??= grantFor(standing, context.email);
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
