import type { Check, GoodSignature, SignatureFormatName, Signer } from '../signatures/check.ts';
import {
  type Explanation,
  type Grant,
  type Judgement,
  type Keyring,
  type LogOutcome,
  moreTelling,
  NOT_LISTED,
  type Refusal,
  type SigningContext,
} from '../signatures/format.ts';
import { loadFormat } from '../signatures/formats.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import type { AuditorKey, KeyRole } from './keys/auditor-key.ts';
import { HeldKeys, type SuppliedKey } from './keys/held-keys.ts';
import type { FoundKey } from './keys/key-place.ts';
import type { Authority, Ruling } from './ruling.ts';

/** What the repository's own authority says of a signature. */
export interface Claim {
  authority: Exclude<Authority, 'auditor'>;
  judgement: Judgement;
}

interface FormatKeys {
  keyring: Keyring;
  forges: { name: string; keyring: Keyring }[];
}

const NO_GROUNDS = { authority: null, grant: null, forge: null };
const UNSIGNED: Ruling = { verdict: 'unsigned', reason: null, detail: 'It has no signature.', ...NO_GROUNDS };
const FORGE_KEY: Refusal = {
  granted: false,
  reason: 'forge-key',
  detail: "It was signed by the forge on someone's behalf, and the forge's key is not trusted.",
};
const ONLY_FOUND: Refusal = {
  ...NOT_LISTED,
  detail: "Its key was found in the repository's own files. That lets the signature be checked, and grants nothing.",
};
const REVOKED_BY_NAME: Refusal = {
  granted: false,
  reason: 'revoked',
  detail: 'The key is revoked, by its fingerprint.',
};
const GRANTED_BY: Record<Authority, string> = {
  auditor: 'Good signature, by a key that this audit was told to trust.',
  chain: 'Good signature, by a key that the chain of trust authorised at that point.',
  shiplog: 'Good signature, by a key on the shiplog roster.',
};

async function loadKeys(name: SignatureFormatName, held: HeldKeys): Promise<FormatKeys> {
  const format = await loadFormat(name);
  const own = held.keys.filter(({ item }) => item.format === name && item.kind !== 'openpgp-fingerprint');
  const items = (role: KeyRole): KeyItem[] => own.filter((key) => key.role === role).map((key) => key.item);
  const forges = [];
  for (const { item, forge } of own) {
    if (!forge) continue;
    forges.push({ name: forge.name, keyring: await format.createKeyring({ trusted: [item], known: [], revoked: [] }) });
  }
  const keyring = await format.createKeyring({
    trusted: items('trusted'),
    known: [...items('known'), ...held.found.filter((item) => item.format === name)],
    revoked: items('revoked'),
  });
  return { keyring, forges };
}

function explainFound({ item, foundIn }: SuppliedKey): Explanation {
  const name = item.identities[0] ? ` The name "${item.identities[0]}" is its own claim.` : '';
  const detail = `It came from ${foundIn[0]}.${name} A found copy may lack revocations.`;
  return { label: 'Found key', outcome: 'info', detail };
}

/** The one place that says "trusted": it weighs a check, the auditor's keys and the repository's claim. */
export class Judge {
  private readonly formats = new Map<SignatureFormatName, FormatKeys>();
  private readonly rulings = new WeakMap<Judgement, Ruling[]>();
  private readonly held: HeldKeys;

  /** With `auditorOnly`, nothing that the repository says of a key counts. */
  constructor(
    readonly given: readonly AuditorKey[],
    private readonly auditorOnly = false,
  ) {
    this.held = new HeldKeys(given);
  }

  /** The given keys, and the certificates that the auditor named by fingerprint. Never one that was merely found. */
  get keys(): readonly AuditorKey[] {
    return this.held.keys;
  }

  /** The certificates that the repository supplied, whether or not the auditor named them. */
  get supplied(): readonly SuppliedKey[] {
    return this.held.supplied;
  }

  /** Takes the certificates of a chain's own keyring or policy. Signers must then be prepared again. */
  learnFromChain(items: readonly KeyItem[]): void {
    if (this.held.addFromChain(items)) this.formats.delete('openpgp');
  }

  /** The same for those out of the repository's key files. */
  learnFound(keys: readonly FoundKey[]): void {
    this.held.addFound(keys);
    if (keys.length > 0) this.formats.delete('openpgp');
  }

  /** Must have seen a signer before any of its signatures is ruled on. */
  async prepare(signers: readonly Signer[]): Promise<void> {
    for (const name of new Set(signers.map((signer) => signer.format))) {
      const keys = this.formats.get(name) ?? (await loadKeys(name, this.held));
      this.formats.set(name, keys);
      const own = signers.filter((signer) => signer.format === name);
      for (const { keyring } of [keys, ...keys.forges]) await keyring.prepare(own);
    }
  }

  rule(check: Check | null, context: SigningContext, repositorySays: Claim | null): Ruling {
    const claim = this.auditorOnly ? null : repositorySays;
    if (check === null) return UNSIGNED;
    if (check.status !== 'good') {
      return { verdict: check.status, reason: check.reason, detail: check.detail, ...NO_GROUNDS };
    }
    const forge = this.forgeOf(check, context);
    const revocation = this.revocation(check, context);
    if (revocation) return this.refuse(revocation, forge);
    const isOnlyFound = this.held.isOnlyFound(check.signer);
    // A forge signs for anyone with an account, so only the auditor can make it count.
    if (claim?.judgement.granted && forge === null && !isOnlyFound && !this.admitsAnyone(check, context)) {
      return this.grant(claim.judgement, claim.authority, null);
    }
    const own = this.auditorJudgement(check, context);
    if (own.granted) return this.grant(own, 'auditor', forge);

    let refused = forge === null ? own : moreTelling(own, FORGE_KEY);
    if (claim && !claim.judgement.granted) refused = moreTelling(claim.judgement, refused);
    return this.refuse(isOnlyFound ? moreTelling(ONLY_FOUND, refused) : refused, forge);
  }

  /** The auditor's lists go by the object's own time, as git does. */
  auditorJudgement(signature: GoodSignature, context: SigningContext): Judgement {
    const own = context.latestTime === context.time ? context : { ...context, latestTime: context.time };
    return this.keysFor(signature).keyring.judge(signature, own);
  }

  revocation(signature: GoodSignature, context: SigningContext): Refusal | null {
    const named = this.held.isRevokedByName(signature.signer) ? REVOKED_BY_NAME : null;
    return this.keysFor(signature).keyring.revocation(signature, context) ?? named;
  }

  /** The forge that owns the key, even if the key has expired. */
  forgeOf(signature: GoodSignature, context: SigningContext): string | null {
    for (const { name, keyring } of this.keysFor(signature).forges) {
      if (keyring.listsIdentity?.(signature)) return name;
      const judgement = keyring.judge(signature, context);
      if (judgement.granted || keyring.keys.some((key) => key.fingerprint === signature.signer.fingerprint))
        return name;
      // Any keyring faults an X.509 certificate for its own dates or emails; other formats fault only keys they hold.
      if (signature.format !== 'x509' && judgement.reason !== NOT_LISTED.reason) return name;
    }
    return null;
  }

  /** Whether the key is revoked, merely found, or signs for anyone who asks. It then stands for no root and no change of signers. */
  cannotVouch(signature: GoodSignature, context: SigningContext): boolean {
    const isShared = this.forgeOf(signature, context) !== null || this.admitsAnyone(signature, context);
    return isShared || this.held.isOnlyFound(signature.signer) || this.revocation(signature, context) !== null;
  }

  /** What came of a good signature's transparency-log entry; null if it has none. */
  logEntry(check: Check | null | undefined): LogOutcome | null {
    if (check?.status !== 'good' || check.format !== 'x509') return null;
    return this.keysFor(check).keyring.logEntry?.(check) ?? null;
  }

  explain(signature: GoodSignature, context: SigningContext): Explanation[] {
    const found = this.held.foundFor(signature.signer);
    return [...(found ? [explainFound(found)] : []), ...this.keysFor(signature).keyring.explain(signature, context)];
  }

  private admitsAnyone(signature: GoodSignature, context: SigningContext): boolean {
    const own = signature.format === 'x509' ? this.auditorJudgement(signature, context) : NOT_LISTED;
    return own.granted && own.anyIdentity === true;
  }

  private keysFor(signature: GoodSignature): FormatKeys {
    const keys = this.formats.get(signature.format);
    if (!keys) throw new Error(`A ${signature.format} signature was judged before its signer was prepared.`);
    return keys;
  }

  private grant(grant: Grant, authority: Authority, forge: string | null): Ruling {
    const detail = forge
      ? `Signed by ${forge} on someone's behalf, with a key that this audit was told to trust.`
      : GRANTED_BY[authority];
    return this.shared(grant, { verdict: 'trusted', reason: null, detail, authority, grant, forge });
  }

  private refuse(refusal: Refusal, forge: string | null): Ruling {
    const { reason, detail } = refusal;
    return this.shared(refusal, { verdict: 'untrusted', reason, detail, authority: null, grant: null, forge });
  }

  /** A million commits by one key hold one ruling. */
  private shared(judgement: Judgement, ruling: Ruling): Ruling {
    const made = this.rulings.get(judgement) ?? [];
    const same = made.find((other) => other.authority === ruling.authority && other.forge === ruling.forge);
    if (!same) this.rulings.set(judgement, [...made, ruling]);
    return same ?? ruling;
  }
}
