import type { Bytes } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { decodeSavedText } from '../base/saved-text.ts';
import { compileException } from '../files/paths.ts';
import type { Oid } from '../git/repository.ts';
import { emptyRules } from '../rules/rules.ts';
import { isFingerprint, type KeyItem, type KeyProblem, REVOCATION_KINDS } from '../signatures/key-item.ts';
import type { Forge, KeyRole, Origin } from '../trust/keys/auditor-key.ts';
import { trustedForgeKeys } from '../trust/keys/built-in.ts';
import { parseFingerprint } from '../trust/keys/fingerprints.ts';
import { readKeyFile } from '../trust/keys/read-key-file.ts';
import { type IdentityInputs, identityItems } from './identity-inputs.ts';
import { type Level, LEVELS } from './level.ts';
import { emptyProfile, type Profile } from './profile.ts';

/** A file that the auditor named. Only the last part of its path or URL is shown, so that reports are portable. */
export interface NamedFile {
  name: string;
  bytes: Bytes;
}

/** An audit's inputs as the command's flags and the page's address give them. */
export interface Inputs extends IdentityInputs {
  origin: Origin;
  /** A profile to add to. Lists are joined; a single value given here wins. */
  base?: Profile;
  refs?: string[];
  trust?: NamedFile[];
  /** Fingerprints, and names of forges whose keys are built in. */
  trustKeys?: string[];
  trustForges?: string[];
  known?: NamedFile[];
  revoked?: NamedFile[];
  /** Marks these keys as a forge's. They count only if `trust` holds them too. */
  forgeKeys?: NamedFile[];
  root?: string | null;
  shiplogRoot?: string | null;
  signersPath?: string | null;
  noChain?: boolean;
  require?: string | null;
  minSigners?: string | number | null;
  acceptCleanMerges?: boolean;
  filesExcept?: string[];
  rules?: NamedFile | null;
  people?: NamedFile | null;
  forgeSigning?: NamedFile | null;
  /** Hears what was left out or assumed while reading the list of people. */
  onNote?: (note: string) => void;
}

function baseName(name: string): string {
  return name.split(/[/\\]/).at(-1) || name;
}

/** A whole commit id or a `did:repo:` identity. A short id is refused, since one can be forged. */
export function parsePin(text: string): Oid {
  const oid = text
    .trim()
    .replace(/^did:repo:/i, '')
    .toLowerCase();
  if (/^([0-9a-f]{40}|[0-9a-f]{64})$/.test(oid)) return oid;
  const hint = 'Give all 40 or 64 hex digits of the commit id, with or without "did:repo:".';
  throw new SigtrailError('bad-argument', `"${text}" is not a whole commit id.`, hint);
}

export function parseSignersPath(text: string): string {
  const names = text.split('/').filter((name) => name !== '' && name !== '.');
  if (names.length > 0 && !names.includes('..')) return names.join('/');
  const hint = 'Give the path from the top of the repository, such as keys/allowed_signers.';
  throw new SigtrailError('bad-argument', `"${text}" is not a path inside a repository.`, hint);
}

export function parseLevel(text: string): Level {
  const level = LEVELS.find((known) => known === text);
  if (level) return level;
  throw new SigtrailError(
    'bad-argument',
    `"${text}" is no level that can be required.`,
    `Choose from ${LEVELS.join(', ')}.`,
  );
}

export function parseMinSigners(given: string | number): number {
  if (/^[1-9]\d{0,3}$/.test(String(given))) return Number(given);
  throw new SigtrailError('bad-argument', `"${given}" is no number of signers.`, 'Give a whole number, 1 or more.');
}

function refusal(file: string, { line, message }: KeyProblem, hint: string | null): SigtrailError {
  return new SigtrailError('bad-file', `${file}${line === null ? '' : `, line ${line}`}: ${message}`, hint);
}

/** A line that grants nothing is a warning. A revocation that cannot be read stops the audit: it may be the one. */
export async function readKeysFor(
  role: KeyRole,
  file: NamedFile,
): Promise<{ items: KeyItem[]; problems: Profile['keyProblems'] }> {
  const name = baseName(file.name);
  if (
    decodeSavedText(file.bytes)
      .text.split('\n')
      .every((line) => /^\s*(#|$)/.test(line))
  ) {
    // git allows an empty list of revocations, but a failed download leaves one too.
    const [kind, message] =
      role === 'revoked'
        ? (['note', 'It is empty, so it revokes nothing.'] as const)
        : (['unreadable', 'It holds no key.'] as const);
    return { items: [], problems: [{ kind, file: name, line: null, message }] };
  }
  const { items, problems } = await readKeyFile(file.bytes);
  const secret = problems.find(({ kind }) => kind === 'private-key');
  if (secret) throw refusal(name, secret, null);
  if (role === 'revoked' && problems[0]) {
    throw refusal(name, problems[0], 'An audit cannot go on with part of a revocation list. Mend or remove that part.');
  }
  if (role === 'revoked' && items.some(isFingerprint)) {
    // It could be a subkey's or a certificate's, and would then revoke nothing.
    const message = `${name}: A fingerprint only refers to a key.`;
    throw new SigtrailError('bad-file', message, 'Give the key itself, or a revocation list.');
  }
  if (items.length === 0 && !problems.some(({ kind }) => kind === 'line-ignored')) {
    throw refusal(name, problems[0] ?? { kind: 'unreadable', line: null, message: 'It holds no key.' }, null);
  }
  return { items, problems: problems.map((problem) => ({ ...problem, file: name })) };
}

/** An export of a revoked OpenPGP key is how gpg hands its revocations on, and those say what they void. */
async function speaksForItself(item: KeyItem): Promise<boolean> {
  if (item.kind !== 'openpgp-key') return false;
  const { CertificateSet } = await import('../signatures/openpgp/index.ts');
  const boundKeys = await (await CertificateSet.of([item])).allBoundKeys();
  return [...boundKeys.values()].flat().some(({ revocations }) => revocations.length > 0);
}

function forgeOf(item: KeyItem, label: string, { rules }: Profile): Forge {
  const [, name, email] = /^([^<]*)<([^>]*)>/.exec(item.identities[0] ?? '') ?? [];
  const signing = rules?.forge_signing;
  return { name: signing?.name ?? (name?.trim() || label), email: signing?.email ?? email ?? null };
}

async function addKeys(profile: Profile, inputs: Inputs): Promise<void> {
  const lists = [
    ['trusted', inputs.trust],
    ['known', inputs.known],
    ['revoked', inputs.revoked],
    ['known', inputs.forgeKeys],
  ] as const;
  for (const [role, files] of lists) {
    for (const file of files ?? []) {
      const { items, problems } = await readKeysFor(role, file);
      const label = baseName(file.name);
      for (const item of items) {
        const forge = files === inputs.forgeKeys ? forgeOf(item, label, profile) : null;
        let given: KeyRole = REVOCATION_KINDS.includes(item.kind) ? 'revoked' : role;
        if (role === 'revoked' && (await speaksForItself(item))) {
          given = 'known';
          const message = `Key ${item.fingerprint} carries revocations of its own. Only what those void is void.`;
          profile.keyProblems.push({ kind: 'note', file: label, line: null, message });
        }
        profile.keys.push({ item, role: given, origin: inputs.origin, label, forge });
      }
      profile.keyProblems.push(...problems);
    }
  }
}

function addNamedKeys({ keys }: Profile, { origin, trustKeys = [], trustForges = [] }: Inputs): void {
  for (const text of trustKeys) {
    keys.push({ item: parseFingerprint(text), role: 'trusted', origin, label: 'fingerprint', forge: null });
  }
  for (const name of trustForges) keys.push(...trustedForgeKeys(name, origin));
}

async function addRules(profile: Profile, { rules, people, forgeSigning, onNote }: Inputs): Promise<void> {
  if (!rules && !people && !forgeSigning) return;
  const { readForgeSigning, readPeople, readRules } = await import('../rules/read.ts');
  const own = rules ? readRules(rules.bytes) : (profile.rules ?? emptyRules());
  own.people ??= profile.rules?.people ?? null;
  if (people) {
    const reading = await readPeople(people.bytes);
    own.people = reading.people;
    for (const note of reading.notes) onNote?.(`${baseName(people.name)}: ${note}`);
  }
  if (forgeSigning) own.forge_signing = readForgeSigning(decodeSavedText(forgeSigning.bytes).text);
  profile.rules = own;
}

/** Throws a `SigtrailError` that names the input at fault. */
export async function profileFrom(inputs: Inputs): Promise<Profile> {
  const profile = structuredClone(inputs.base ?? emptyProfile());
  const { root, shiplogRoot, signersPath } = inputs;
  if (inputs.refs?.length) profile.refs = inputs.refs;
  if (typeof root === 'string') profile.root = parsePin(root);
  if (typeof shiplogRoot === 'string') profile.shiplog.root = parsePin(shiplogRoot);
  if (typeof root === 'string' || typeof shiplogRoot === 'string') profile.pinOrigin = inputs.origin;
  if (typeof signersPath === 'string') profile.signersPath = parseSignersPath(signersPath);
  profile.noChain ||= inputs.noChain ?? false;
  if (typeof inputs.require === 'string') profile.require = parseLevel(inputs.require);
  if (inputs.minSigners !== undefined && inputs.minSigners !== null)
    profile.minSigners = parseMinSigners(inputs.minSigners);
  if (inputs.acceptCleanMerges) profile.acceptCleanMerges = true;
  for (const glob of inputs.filesExcept ?? []) {
    compileException(glob);
    profile.filesExcept = [...new Set(profile.filesExcept).add(glob)];
  }
  await addRules(profile, inputs);
  await addKeys(profile, inputs);
  addNamedKeys(profile, inputs);
  for (const item of await identityItems(inputs)) {
    profile.keys.push({ item, role: 'trusted', origin: inputs.origin, label: 'identity', forge: null });
  }
  return profile;
}
