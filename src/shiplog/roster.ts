import type { CommitIndex } from '../git/history.ts';
import type { GoodSignature } from '../signatures/check.ts';
import {
  type Judgement,
  type KeyList,
  type ListedKey,
  moreTelling,
  type Refusal,
  type SigningContext,
} from '../signatures/format.ts';
import { isSshSigner } from '../signatures/signers.ts';
import type { Budget } from './budget.ts';
import type { AuditState } from './input.ts';
import { KeyOwners } from './key-owners.ts';
import type { Maintainer, TrustDocument, TrustFiles } from './trust-files.ts';

/** What judging one line for one maintainer costs, in the budget's steps. */
const JUDGING_STEPS = 10;

const isRevoked = ({ revoked }: Maintainer): boolean => revoked;

const REVOKED: Refusal = {
  granted: false,
  reason: 'revoked',
  detail: 'The key belongs to a maintainer whom the shiplog roster marks as revoked.',
};
const NO_MAINTAINER: Refusal = {
  granted: false,
  reason: 'not-listed',
  detail: 'The key belongs to no maintainer on the shiplog roster.',
};

/** The maintainers for whom a signature speaks. */
export interface Vote {
  judgement: Judgement;
  /** What makes keys distinct: the plain SSH key, or the OpenPGP primary key. */
  key: string;
  /** The unrevoked maintainers whose key it is, by lower-case email. Empty unless the judgement grants. */
  maintainers: string[];
}

/** How a roster came into force. */
export interface Enactment {
  commit: CommitIndex;
  time: number;
  replaces: Roster | null;
  /** The maintainers whose signatures reached the threshold; none for the genesis. */
  approvedBy: string[];
}

/** Trust files that came into force. As a `KeyList`, it says who may sign entries. */
export class Roster implements KeyList {
  readonly commit: CommitIndex;
  readonly replaces: Roster | null;
  readonly approvedBy: string[];
  /** 0 for the genesis. */
  readonly generation: number;
  /** The latest time that it or a roster before it claims. */
  readonly since: number;
  readonly threshold: number;
  readonly mode: TrustDocument['mode'];
  /** Every key that it gives some authority. */
  readonly keys: ListedKey[];
  private readonly owners: KeyOwners;

  constructor(
    readonly files: TrustFiles,
    { commit, time, replaces, approvedBy }: Enactment,
    private readonly state: Pick<AuditState, 'budget' | 'pgpKeys'>,
  ) {
    this.commit = commit;
    this.replaces = replaces;
    this.approvedBy = approvedBy;
    this.generation = replaces ? replaces.generation + 1 : 0;
    this.since = Math.max(time, replaces?.since ?? 0);
    this.threshold = Math.max(files.document.threshold, 1);
    this.mode = files.document.mode;
    this.owners = new KeyOwners(files, state.budget);
    this.keys = this.listKeys();
  }

  private listKeys(): ListedKey[] {
    const { owners } = this;
    const { signers, document } = this.files;
    const pgp = document.maintainers.flatMap(({ pgpFingerprint: fingerprint, email }) =>
      fingerprint === null ? [] : [{ fingerprint, identities: [email] }],
    );
    if (!document.maintainers.some(isRevoked)) return [...signers.keys, ...pgp];
    return [
      ...signers.keys.filter(({ fingerprint }) => !owners.ofSshKey(fingerprint).some(isRevoked)),
      ...pgp.filter(({ fingerprint }) => !owners.ofPgpKey(fingerprint).some(isRevoked)),
    ];
  }

  judge(signature: GoodSignature, context: SigningContext): Judgement {
    return this.revocation(signature) ?? this.files.signers.judge(signature, context);
  }

  /** As `judge`, and the OpenPGP keys that `pgp_fpr` names may sign too. */
  async judgeEntry(signature: GoodSignature, context: SigningContext): Promise<Judgement> {
    if (signature.format !== 'openpgp' || this.owners.of(signature.signer).length === 0) {
      return this.judge(signature, context);
    }
    return this.revocation(signature) ?? this.state.pgpKeys.judge(signature, context);
  }

  /** A key that a revoked maintainer holds counts for nobody, whoever else it is listed for. */
  revocation({ signer }: GoodSignature): Refusal | null {
    return this.owners.of(signer).some(isRevoked) ? REVOKED : null;
  }

  /** Whether the key is an unrevoked maintainer's at some time. */
  mayVote(signature: GoodSignature): boolean {
    return this.owners.of(signature.signer).length > 0 && this.revocation(signature) === null;
  }

  /** With `only`, the signature speaks for that maintainer or for none. */
  async vote(signature: GoodSignature, context: SigningContext, namespace: string, only?: string): Promise<Vote> {
    const { signer } = signature;
    const { budget, pgpKeys } = this.state;
    const owners = this.owners.of(signer);
    budget.spend(1 + owners.length);
    if (this.revocation(signature)) return { judgement: REVOKED, key: signer.fingerprint, maintainers: [] };

    const maintainers: string[] = [];
    let judgement: Judgement = NO_MAINTAINER;
    for (const { email } of owners) {
      if (only !== undefined && email.toLowerCase() !== only.toLowerCase()) continue;
      budget.spend(JUDGING_STEPS * Math.max(this.owners.lineCount(signer), 1));
      const own = isSshSigner(signer)
        ? this.files.signers.judgeAs(signature, context, { namespace, principal: email })
        : await pgpKeys.judge(signature, context);
      if (own.granted) maintainers.push(email.toLowerCase());
      if (!judgement.granted) judgement = own.granted ? own : moreTelling(judgement, own);
    }
    return { judgement, key: signer.fingerprint, maintainers };
  }
}

/**
 * Finds the rosters that are worth asking about a signature: those in which its key may vote, newest first, and one of
 * the others that name the key, for its reason. Many commits by one signer share the search.
 */
export function indexRosters(rosters: readonly Roster[], budget: Budget): (signature: GoodSignature) => Roster[] {
  const byKey = new Map<string | null | undefined, Set<Roster>>();
  for (const roster of rosters.toReversed()) {
    const { signers, document } = roster.files;
    const pgp = document.maintainers.flatMap(({ pgpFingerprint }) => pgpFingerprint ?? []);
    for (const key of [...signers.entries.map(({ fingerprint }) => fingerprint), ...pgp]) {
      byKey.set(key, (byKey.get(key) ?? new Set<Roster>()).add(roster));
    }
  }
  const search = (signature: GoodSignature): Roster[] => {
    const { signer } = signature;
    const authority = isSshSigner(signer) ? signer.certificate?.authority.fingerprint : null;
    const naming = [signer.fingerprint, authority].flatMap((key) => [...(byKey.get(key) ?? [])]);
    budget.spend(naming.length);
    const other =
      naming.find((roster) => roster.revocation(signature)) ?? naming.find((one) => !one.mayVote(signature));
    return naming.filter((roster) => roster.mayVote(signature)).concat(other ?? []);
  };
  const bySigner = new Map<string, Roster[]>();
  return (signature) => {
    const { id } = signature.signer;
    if (!bySigner.has(id)) bySigner.set(id, search(signature));
    return bySigner.get(id)!;
  };
}
