import { profileFrom, readKeysFor } from '../audit/inputs.ts';
import type { Profile } from '../audit/profile.ts';
import { readNamed } from './disk.ts';
import { type AuditFlags, badUsage } from './flags.ts';
import { printNote } from './print.ts';

export function parseRange(text: string): [string, string] {
  const [from, to, ...rest] = text.split('..');
  if (!from || !to || to.startsWith('.') || rest.length > 0) throw badUsage(`--range takes old..new, not "${text}".`);
  return [from, to];
}

async function addShiplogOverrides(profile: Profile, flags: AuditFlags): Promise<void> {
  const { shiplog } = profile;
  const required = flags['shiplog-require-signed'];
  if (required !== undefined) {
    if (required !== 'true' && required !== 'false') throw badUsage('--shiplog-require-signed takes true or false.');
    shiplog.requireSigned = required === 'true';
  }
  if (flags['shiplog-signers'] !== undefined) {
    const { items, problems } = await readKeysFor('trusted', readNamed(flags['shiplog-signers']));
    shiplog.signers = items;
    profile.keyProblems.push(...problems);
  }
  shiplog.authors = flags['shiplog-author'] ?? shiplog.authors;
  shiplog.policyRef = flags['shiplog-policy-ref'] ?? shiplog.policyRef;
  shiplog.useGitConfig ||= flags['shiplog-git-config'] ?? false;
}

export async function profileFromFlags(flags: AuditFlags, base: Profile | undefined): Promise<Profile> {
  const one = (path: string | undefined): ReturnType<typeof readNamed> | null =>
    path === undefined ? null : readNamed(path);
  const profile = await profileFrom({
    origin: 'auditor',
    base,
    refs: flags.ref,
    trust: flags.trust?.map(readNamed),
    trustKeys: flags['trust-key'],
    trustForges: flags['trust-forge'],
    known: flags.known?.map(readNamed),
    revoked: flags.revoked?.map(readNamed),
    forgeKeys: flags['forge-key']?.map(readNamed),
    certificateIdentity: flags['certificate-identity'],
    certificateIdentityRegexp: flags['certificate-identity-regexp'],
    certificateOidcIssuer: flags['certificate-oidc-issuer'],
    certificateOidcIssuerRegexp: flags['certificate-oidc-issuer-regexp'],
    root: flags.root,
    shiplogRoot: flags['shiplog-root'],
    signersPath: flags['signers-path'],
    noChain: flags['no-chain'],
    require: flags.require,
    minSigners: flags['min-signers'],
    acceptCleanMerges: flags['accept-clean-merges'],
    filesExcept: flags['files-except'],
    rules: one(flags.rules),
    people: one(flags.people),
    forgeSigning: one(flags['forge-signing']),
    onNote: printNote,
  });
  await addShiplogOverrides(profile, flags);
  if (flags.range !== undefined) {
    const [from, to] = parseRange(flags.range);
    profile.range = { from: [from], to };
  }
  return profile;
}
