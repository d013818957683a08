import { audit, type AuditOptions } from '../audit/audit.ts';
import { readEarlierReport } from '../audit/earlier-report.ts';
import { type Profile, withDefaultScope } from '../audit/profile.ts';
import { afterPush } from '../audit/push.ts';
import type { Audit } from '../audit/result.ts';
import { readNamed } from './disk.ts';
import { type AuditFlags, badUsage } from './flags.ts';
import { parseRange, profileFromFlags } from './profile-flags.ts';
import { printNote } from './print.ts';
import { terminalProgress } from './progress.ts';
import { readingAhead } from './read-ahead.ts';
import { openShipment } from './shipped.ts';
import { type Credentials, openSource } from './source.ts';
import type { Threads } from './threads.ts';

function earlierAudit(flags: AuditFlags): AuditOptions {
  if (flags.since === undefined) {
    if (flags['accept-changes']) throw badUsage('--accept-changes goes with --since.');
    return {};
  }
  const earlier = readEarlierReport(readNamed(flags.since));
  if (flags['accept-changes']) earlier.memory.open = [];
  return earlier;
}

function environmentCredentials(source: string): Credentials | null {
  const { SIGTRAIL_USERNAME: username, SIGTRAIL_PASSWORD: password } = process.env;
  const named = URL.canParse(source) && new URL(source).username !== '';
  // An empty name leaves the address's own in force.
  return password ? { username: username || (named ? '' : 'git'), password } : null;
}

/** An evidence file must not vouch for itself in a script, so its keys and pins apply only when asked for. */
async function baseProfile(flags: AuditFlags, claims: Profile | null): Promise<Profile | undefined> {
  if (flags['use-claims']) {
    if (!claims) throw badUsage('--use-claims needs an evidence file as the source.');
    if (flags.profile !== undefined)
      throw badUsage('--use-claims and --profile each give a whole profile. Choose one.');
    printNote("The keys, pins and rules of this audit are the claims of the evidence file's sender.");
    return claims;
  }
  if (claims) printNote("This is an evidence file. Its sender's keys, pins and rules apply only with --use-claims.");
  if (flags.profile === undefined) return undefined;
  const { readProfileFile } = await import('../evidence/profile-file.ts');
  return readProfileFile(readNamed(flags.profile).bytes, 'auditor');
}

export interface Run {
  audit: Audit;
  /** The profile of an evidence file's sender, if the audit left it out. */
  setAside: Profile | null;
}

/** What `verify` and `export` share: from flags to a finished audit. */
export async function runAudit(operands: string[], flags: AuditFlags, threads: Threads): Promise<Run> {
  const [source, extra] = operands;
  if (source === undefined) throw badUsage('Name the repository to audit: a folder, a bundle or a URL.');
  if (extra !== undefined) throw badUsage(`Only one repository can be audited at a time; what is "${extra}"?`);
  const files = flags.files === undefined ? null : openShipment(flags.files);
  const options = { verifier: threads.verifier, files, onProgress: terminalProgress(), ...earlierAudit(flags) };
  // A key file may be a pipe, which can be read only once.
  let reading: Promise<Profile> | undefined;
  const profileWith = (claims: Profile | null): Promise<Profile> =>
    (reading ??= baseProfile(flags, claims).then((base) => profileFromFlags(flags, base)));
  const purpose = { profile: () => profileWith(null), hasEarlierAudit: flags.since !== undefined };
  const { repository, claims, scope } = await (flags['github-api'] === undefined
    ? openSource(source, environmentCredentials(source), purpose)
    : (await import('./github.ts')).openGithub(source, flags['github-api'], environmentCredentials(source)));
  const profile = withDefaultScope(await profileWith(claims), scope);
  const setAside = flags['use-claims'] ? null : claims;
  if (flags.update === undefined) {
    const ahead = readingAhead(source, repository, profile, { ...threads, ...options });
    return { audit: await audit(repository, profile, { ...options, ...ahead }), setAside };
  }

  if (flags.range === undefined) throw badUsage('--update goes with --range.');
  const { repository: after, range, push } = afterPush(repository, flags.update, ...parseRange(flags.range));
  return { audit: await audit(after, { ...profile, range }, { ...options, push }), setAside };
}
