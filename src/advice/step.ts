import type { Level } from '../audit/level.ts';
import type { Oid } from '../git/repository.ts';
import type { SignerUse } from '../audit/signer-uses.ts';

/** An audit to run next, as what it changes in this one. */
export interface Step {
  /** These only change the question, and so may be applied by one click. */
  require?: Level;
  refs?: string[];
  acceptCleanMerges?: true;
  /** These would grant authority. The auditor must confirm each elsewhere, and nothing applies them unasked. */
  signers?: SignerUse[];
  root?: Oid;
}

/** What must be confirmed before a step is taken, in a sentence; null if nothing. */
export function cautionFor({ signers = [], root }: Step): string | null {
  const people = signers.filter(({ forge }) => forge === null);
  const things = [
    people.some(({ identity }) => identity === null) && (people.length > 1 ? 'each fingerprint' : 'the fingerprint'),
    people.some(({ identity }) => identity !== null) && 'the identity',
    root !== undefined && 'the root',
  ].filter(Boolean);
  const forge = signers.find((signer) => signer.forge !== null)?.forge;
  const cautions = [
    things.length > 0 && `First confirm ${things.join(' and ')} elsewhere, such as on the project's website.`,
    forge && `Trusting ${forge} trusts every account that can merge there.`,
  ];
  return cautions.filter(Boolean).join(' ') || null;
}

/** A name that nobody has vouched for must not read as a fact. */
export function spokenName({ name, isClaim }: Pick<SignerUse, 'name' | 'isClaim'>): string {
  return isClaim ? `${name} (by its own claim)` : name;
}
