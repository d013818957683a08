import { audit } from '../audit/audit.ts';
import { readEarlierReport } from '../audit/earlier-report.ts';
import { type NamedFile, profileFrom } from '../audit/inputs.ts';
import type { Level } from '../audit/level.ts';
import type { Report } from '../audit/report.ts';
import { toReport } from '../audit/to-report.ts';
import { encodeUtf8 } from '../base/bytes.ts';
import type { Control } from '../base/progress.ts';
import { readProfileFile } from '../evidence/profile-file.ts';
import { openSource } from './source.ts';

export type { Level } from '../audit/level.ts';
export type { ChainReport, CommitReport, Report, TagReport } from '../audit/report.ts';
export { type ErrorCode, SigtrailError } from '../base/errors.ts';
export type { Finding } from '../base/finding.ts';
export type { Progress } from '../base/progress.ts';
export { exportReport, type ReportFormat } from '../evidence/formats.ts';
export type { Reason, Verdict } from '../trust/ruling.ts';

/** A file's content, never its path. */
export type Content = Uint8Array | string;

/** Each means what the command's flag of the same name means. */
export interface VerifyOptions extends Control {
  refs?: string[];
  range?: { from: string; to: string };
  trust?: Content[];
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
  rules?: Content;
  people?: Content;
  profile?: Content;
  since?: Report;
  credentials?: { username: string; password: string };
}

function named(name: string, content: Content): NamedFile {
  return { name, bytes: typeof content === 'string' ? encodeUtf8(content) : new Uint8Array(content) };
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
    trust: list('trust'),
    known: list('known'),
    revoked: list('revoked'),
    forgeKeys: list('forgeKeys'),
    rules: one('rules'),
    people: one('people'),
    base: profileFile ? await readProfileFile(profileFile.bytes, 'auditor') : undefined,
  });
  if (range) profile.range = { from: [range.from], to: range.to };
  const earlier = since && readEarlierReport(named('since', JSON.stringify(since)));
  const { repository } = await openSource(
    typeof source === 'string' ? source : new Uint8Array(source),
    options.credentials ?? null,
  );
  return toReport(await audit(repository, profile, { ...earlier, onProgress, signal }));
}
