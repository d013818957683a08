import { append } from '../base/groups.ts';
import type { Signer } from '../signatures/check.ts';
import { isSshSigner } from '../signatures/signers.ts';
import { binaryOf, type SignersEntry } from '../signatures/ssh/index.ts';
import type { Budget } from './budget.ts';
import type { Maintainer, TrustFiles } from './trust-files.ts';

/** Matching can compare each byte of a name with each of a pattern. This many of those count as one step. */
const COMPARISONS_PER_STEP = 1024;

function groupBy<Item>(items: readonly Item[], keyOf: (item: Item) => string | null): Map<string | null, Item[]> {
  const groups = new Map<string | null, Item[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}

/** Whose key is whose in one roster, at any time and for any namespace. */
export class KeyOwners {
  private readonly lines: Map<string | null, SignersEntry[]>;
  private readonly byEmail: Map<string | null, Maintainer[]>;
  private readonly byPgpKey: Map<string | null, Maintainer[]>;
  private readonly bySigner = new Map<string, Maintainer[]>();

  constructor(
    private readonly files: TrustFiles,
    private readonly budget: Budget,
  ) {
    const { maintainers } = files.document;
    budget.spend(maintainers.length + files.signers.entries.length);
    this.lines = groupBy(files.signers.entries, ({ fingerprint }) => fingerprint);
    this.byEmail = groupBy(maintainers, ({ email }) => binaryOf(email));
    this.byPgpKey = groupBy(maintainers, ({ pgpFingerprint }) => pgpFingerprint);
  }

  of(signer: Signer): Maintainer[] {
    if (!isSshSigner(signer)) return signer.format === 'openpgp' ? this.ofPgpKey(signer.fingerprint) : [];
    let owners = this.bySigner.get(signer.id);
    if (owners) return owners;
    const authority = signer.certificate?.authority.fingerprint;
    const claimed = authority ? signer.claims.flatMap((name) => this.byEmail.get(binaryOf(name)) ?? []) : [];
    const vouchedFor = this.linesOf(authority, true).flatMap((line) => this.matching(line, claimed));
    owners = [...new Set([...this.ofSshKey(signer.fingerprint), ...vouchedFor])];
    this.bySigner.set(signer.id, owners);
    return owners;
  }

  ofPgpKey(fingerprint: string): Maintainer[] {
    return this.byPgpKey.get(fingerprint) ?? [];
  }

  ofSshKey(fingerprint: string): Maintainer[] {
    return this.linesOf(fingerprint, false).flatMap((line) => this.matching(line, this.candidatesFor(line)));
  }

  /** How many lines a judgement of this signer reads. */
  lineCount(signer: Signer): number {
    const authority = isSshSigner(signer) ? signer.certificate?.authority.fingerprint : undefined;
    return (this.lines.get(signer.fingerprint)?.length ?? 0) + (this.lines.get(authority ?? null)?.length ?? 0);
  }

  private linesOf(fingerprint: string | undefined, certAuthority: boolean): SignersEntry[] {
    const lines = this.lines.get(fingerprint ?? null) ?? [];
    this.budget.spend(lines.length);
    return lines.filter((line) => line.certAuthority === certAuthority);
  }

  /** Only a wildcard needs trying against every maintainer. */
  private candidatesFor({ principals }: SignersEntry): Maintainer[] {
    if (/[*?]/.test(principals)) return this.files.document.maintainers;
    const names = principals.split(',');
    this.budget.spend(names.length);
    return [...new Set(names)].flatMap((name) => this.byEmail.get(name) ?? []);
  }

  private matching(line: SignersEntry, candidates: readonly Maintainer[]): Maintainer[] {
    return candidates.filter(({ email }) => {
      this.budget.spend(1 + (email.length * line.principals.length) / COMPARISONS_PER_STEP);
      return line.matches(email);
    });
  }
}
