import { audit } from '../audit/audit.ts';
import { readEarlierReport } from '../audit/earlier-report.ts';
import type { IdentityInputs } from '../audit/identity-inputs.ts';
import { type NamedFile, profileFrom } from '../audit/inputs.ts';
import type { Level } from '../audit/level.ts';
import { type Profile, withDefaultScope } from '../audit/profile.ts';
import type { Report } from '../audit/report.ts';
import { toReport } from '../audit/to-report.ts';
import { encodeUtf8 } from '../base/bytes.ts';
import type { Control } from '../base/progress.ts';
import { readProfileFile } from '../evidence/profile-file.ts';
import { openShipment } from './shipped.ts';
import { type Opened, openSource } from './source.ts';

export type { Level } from '../audit/level.ts';
export type { ChainReport, CommitReport, Report, TagReport } from '../audit/report.ts';
export type { FilesReport } from '../audit/shipped-files.ts';
export { type ErrorCode, SigtrailError } from '../base/errors.ts';
export type { Finding } from '../base/finding.ts';
export type { Progress } from '../base/progress.ts';
export { exportReport, type ReportFormat } from '../evidence/formats.ts';
export type { Reason, Verdict } from '../trust/ruling.ts';

/** A file's content, never its path. */
export type Content = Uint8Array | string;

/** Each means what the command's flag of the same name means. */
export interface VerifyOptions extends Control, IdentityInputs {
  refs?: string[];
  range?: { from: string; to: string };
  trust?: Content[];
  trustKeys?: string[];
  trustForges?: string[];
  known?: Content[];
  revoked?: Content[];
  forgeKeys?: Content[];
  root?: string;
  shiplogRoot?: string;
  signersPath?: string;
  noChain?: boolean;
  require?: Level;
  minSigners?: number;
  acceptCleanMerges?: boolean;
  /** The path of a folder or an archive, or an archive's bytes. */
  files?: string | Uint8Array;
  filesExcept?: string[];
  rules?: Content;
  people?: Content;
  profile?: Content;
  since?: Report;
  /** Reads `<host>/<owner>/<repo>` through this API, with the password as the token. */
  githubApi?: string;
  credentials?: { username: string; password: string };
}

function named(name: string, content: Content): NamedFile {
  return { name, bytes: typeof content === 'string' ? encodeUtf8(content) : new Uint8Array(content) };
}

async function open(source: string | Uint8Array, profile: Profile, options: VerifyOptions): Promise<Opened> {
  const { githubApi, credentials = null, onProgress, signal } = options;
  const purpose = { profile: () => profile, hasEarlierAudit: Boolean(options.since), signal };
  if (githubApi === undefined)
    return openSource(typeof source === 'string' ? source : new Uint8Array(source), credentials, purpose);
  const { openGithub } = await import('./github.ts');
  return openGithub(typeof source === 'string' ? source : '', githubApi, credentials, { onProgress, signal });
}

/**
 * Audits a folder, a file or a URL, or the bytes of a bundle, zip or evidence file. An evidence file's own keys and pins
 * are not applied. Rejects with a `SigtrailError` if no audit is possible.
 */
export async function verify(source: string | Uint8Array, options: VerifyOptions = {}): Promise<Report> {
  const { refs, root, shiplogRoot, signersPath, noChain, range, since, onProgress, signal } = options;
  const list = (option: 'trust' | 'known' | 'revoked' | 'forgeKeys'): NamedFile[] | undefined =>
    options[option]?.map((content, at) => named(`${option}[${at}]`, content));
  const one = (option: 'rules' | 'people' | 'profile'): NamedFile | null =>
    options[option] === undefined ? null : named(option, options[option]);

  const profileFile = one('profile');
  const profile = await profileFrom({
    origin: 'auditor',
    refs,
    root,
    shiplogRoot,
    signersPath,
    noChain,
    require: options.require,
    minSigners: options.minSigners,
    acceptCleanMerges: options.acceptCleanMerges,
    filesExcept: options.filesExcept,
    certificateIdentity: options.certificateIdentity,
    certificateIdentityRegexp: options.certificateIdentityRegexp,
    certificateOidcIssuer: options.certificateOidcIssuer,
    certificateOidcIssuerRegexp: options.certificateOidcIssuerRegexp,
    trust: list('trust'),
    trustKeys: options.trustKeys,
    trustForges: options.trustForges,
    known: list('known'),
    revoked: list('revoked'),
    forgeKeys: list('forgeKeys'),
    rules: one('rules'),
    people: one('people'),
    base: profileFile ? await readProfileFile(profileFile.bytes, 'auditor') : undefined,
  });
  if (range) profile.range = { from: [range.from], to: range.to };
  const files = options.files === undefined ? null : openShipment(options.files);
  const earlier = since && readEarlierReport(named('since', JSON.stringify(since)));
  const { repository, scope } = await open(source, profile, options);
  return toReport(await audit(repository, withDefaultScope(profile, scope), { ...earlier, files, onProgress, signal }));
}
