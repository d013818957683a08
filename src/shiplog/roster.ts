import type { CommitIndex } from '../git/history.ts';
import type { GoodSignature, Signer } from '../signatures/check.ts';
import {
  type Judgement,
  type KeyList,
  type ListedKey,
  moreTelling,
  NOT_LISTED,
  type Refusal,
  type SigningContext,
} from '../signatures/format.ts';
import { isSshSigner } from '../signatures/ssh/signer.ts';
import type { SignersEntry } from '../signatures/ssh/signers-list.ts';
import type { AuditorKey } from '../trust/keys/auditor-key.ts';
import { LazyKeyring } from './lazy-keyring.ts';
import type { Maintainer, TrustDocument, TrustFiles } from './trust-files.ts';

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
  private lines?: Map<string, SignersEntry[]>;
  private listed?: ListedKey[];
  private pgpKeys?: LazyKeyring;
  private readonly owners = new Map<string, Maintainer[]>();

  /** `knownKeys` supply the OpenPGP certificates that `pgp_fpr` names. They grant nothing themselves. */
  constructor(
    readonly files: TrustFiles,
    { commit, time, replaces, approvedBy }: Enactment,
    private readonly knownKeys: readonly AuditorKey[],
  ) {
    this.commit = commit;
    this.replaces = replaces;
    this.approvedBy = approvedBy;
    this.generation = replaces ? replaces.generation + 1 : 0;
    this.since = Math.max(time, replaces?.since ?? 0);
    this.threshold = Math.max(files.document.threshold, 1);
    this.mode = files.document.mode;
  }

  /** Every key that it gives some authority. */
  get keys(): ListedKey[] {
    return (this.listed ??= this.listKeys());
  }

  private listKeys(): ListedKey[] {
    const { signers, document } = this.files;
    const revoked = document.maintainers.filter((maintainer) => maintainer.revoked);
    const isRevoked = (key: string): boolean =>
      this.linesOf(key).some((line) => !line.certAuthority && revoked.some(({ email }) => line.matches(email)));
    const pgp = document.maintainers.flatMap(({ pgpFingerprint: fingerprint, email }) =>
      fingerprint === null || revoked.some((other) => other.pgpFingerprint === fingerprint)
        ? []
        : [{ fingerprint, identities: [email] }],
    );
    return [...signers.keys.filter(({ fingerprint }) => !isRevoked(fingerprint)), ...pgp];
  }

  judge(signature: GoodSignature, context: SigningContext): Judgement {
    return this.revocation(signature) ?? this.files.signers.judge(signature, context);
  }

  /** As `judge`, and the OpenPGP keys that `pgp_fpr` names may sign too. */
  async judgeEntry(signature: GoodSignature, context: SigningContext): Promise<Judgement> {
    if (signature.format !== 'openpgp' || this.ownersOf(signature.signer).length === 0) {
      return this.judge(signature, context);
    }
    return this.revocation(signature) ?? this.judgePgp(signature, context);
  }

  /** A key that a revoked maintainer holds counts for nobody, whoever else it is listed for. */
  revocation({ signer }: GoodSignature): Refusal | null {
    return this.ownersOf(signer).some(({ revoked }) => revoked) ? REVOKED : null;
  }

  async vote(signature: GoodSignature, context: SigningContext, namespace: string): Promise<Vote> {
    const { signer } = signature;
    const refused = (judgement: Refusal): Vote => ({ judgement, key: signer.fingerprint, maintainers: [] });
    if (this.revocation(signature)) return refused(REVOKED);

    const maintainers: string[] = [];
    let judgement: Judgement = NO_MAINTAINER;
    for (const owner of this.ownersOf(signer)) {
      const own = isSshSigner(signer)
        ? this.files.signers.judgeAs(signature, context, { namespace, principal: owner.email })
        : await this.judgePgp(signature, context);
      if (own.granted) maintainers.push(owner.email.toLowerCase());
      if (!judgement.granted) judgement = own.granted ? own : moreTelling(judgement, own);
    }
    return { judgement, key: signer.fingerprint, maintainers };
  }

  /** The certificate itself must bind the signing key, and hold it valid at the time. */
  private async judgePgp(signature: GoodSignature, context: SigningContext): Promise<Judgement> {
    if (!this.pgpKeys) {
      const named = new Set(this.files.document.maintainers.map(({ pgpFingerprint }) => pgpFingerprint));
      const items = this.knownKeys.map(({ item }) => item);
      this.pgpKeys = new LazyKeyring(
        items.filter((item) => item.kind === 'openpgp-key' && named.has(item.fingerprint)),
      );
    }
    const judgement = await this.pgpKeys.judge(signature, context);
    return judgement.granted && judgement.entry !== signature.signer.fingerprint ? NOT_LISTED : judgement;
  }

  /** Whose key it is, at any time and for any namespace. */
  private ownersOf(signer: Signer): Maintainer[] {
    let owners = this.owners.get(signer.id);
    if (owners) return owners;
    const { maintainers } = this.files.document;
    if (isSshSigner(signer)) {
      const direct = this.linesOf(signer.fingerprint).filter((line) => !line.certAuthority);
      const vouching = this.linesOf(signer.certificate?.authority.fingerprint).filter((line) => line.certAuthority);
      if (direct.length + vouching.length === 0) return [];
      const linesFor = (email: string): SignersEntry[] =>
        signer.claims.includes(email) ? [...direct, ...vouching] : direct;
      owners = maintainers.filter(({ email }) => linesFor(email).some((line) => line.matches(email)));
    } else {
      owners = maintainers.filter(
        ({ pgpFingerprint }) => signer.format === 'openpgp' && pgpFingerprint === signer.fingerprint,
      );
    }
    this.owners.set(signer.id, owners);
    return owners;
  }

  private linesOf(fingerprint: string | undefined): SignersEntry[] {
    if (!this.lines) {
      this.lines = new Map();
      for (const line of this.files.signers.entries) {
        if (!this.lines.get(line.fingerprint)?.push(line)) this.lines.set(line.fingerprint, [line]);
      }
    }
    return this.lines.get(fingerprint ?? '') ?? [];
  }
}

/** Finds the rosters that name a signer's key or its authority, newest first, without asking each of them. */
export function indexRosters(rosters: readonly Roster[]): (signer: Signer) => Roster[] {
  const byKey = new Map<string | null | undefined, Set<Roster>>();
  for (const roster of rosters.toReversed()) {
    const { signers, document } = roster.files;
    const pgp = document.maintainers.flatMap(({ pgpFingerprint }) => pgpFingerprint ?? []);
    for (const key of [...signers.entries.map(({ fingerprint }) => fingerprint), ...pgp]) {
      byKey.set(key, (byKey.get(key) ?? new Set<Roster>()).add(roster));
    }
  }
  return (signer) => {
    const authority = isSshSigner(signer) ? signer.certificate?.authority.fingerprint : null;
    return [signer.fingerprint, authority].flatMap((key) => [...(byKey.get(key) ?? [])]);
  };
}
