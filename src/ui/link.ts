import type { IdentityInputs } from '../audit/identity-inputs.ts';
import type { NamedFile } from '../audit/inputs.ts';
import { isSingle } from '../audit/level.ts';
import type { Profile } from '../audit/profile.ts';
import { type Failure, SigtrailError, toFailure } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import type { Engine, SourceRequest, StoredRepository } from '../engine/engine.ts';

import type { PickedFiles } from '../files/picked.ts';
import { parseAddress, publicUrl } from '../sources/remote/address.ts';
import type { LinkInputs } from '../views/link-tools.ts';
import { githubAt, isCopyOf } from './github/addresses.ts';
import { choosesLevel, onGithub } from './github/linked.ts';
import { tokenFor } from './github/tokens.ts';
import { LINK_PARAMETERS, type Parameter } from './link-parameters.ts';
import { EVIDENCE_SENDER, type Visit } from './visit.ts';

/** What a link or an embedding page asks for. Files are absolute URLs. */
export interface Link extends IdentityInputs {
  source: string;
  githubApi: string | null;
  /** What to call the repository, in place of the source's file name. */
  name: string | null;
  refs: string[];
  trust: string[];
  trustKeys: string[];
  trustForges: string[];
  known: string[];
  revoked: string[];
  forgeKeys: string[];
  root: string | null;
  shiplogRoot: string | null;
  signersPath: string | null;
  noChain: boolean;
  require: string | null;
  minSigners: string | null;
  acceptCleanMerges: boolean;
  files: string | null;
  filesExcept: string[];
  rules: string | null;
  people: string | null;
  profile: string | null;
}

function badLink(problem: string): SigtrailError {
  return new SigtrailError('bad-argument', `The address ${problem}.`, 'Correct it, or ask whoever gave it to you.');
}

/** An address turns a "+" that was not escaped into a space, and SSH fingerprints are full of them. */
function withPluses(fingerprint: string): string {
  return /^SHA256:.{43}=?$/i.test(fingerprint) ? fingerprint.replaceAll(' ', '+') : fingerprint;
}

/** The same befalls an email such as 1+ada@example.com, which can hold no space. */
function emailWithPluses(identity: string): string {
  return identity.replaceAll(' ', '+');
}

/** `github-api` alone names the API for what is typed on the start page. */
export function hasLink(params: URLSearchParams): boolean {
  return LINK_PARAMETERS.some((name) => name !== 'github-api' && params.has(name));
}

/** URLs are relative to `base`. A value that cannot be used is an error: skipping it would change the audit. */
export function parseLink(params: URLSearchParams, base: string): Link {
  const all = (name: Parameter): string[] => {
    const values = params.getAll(name);
    if (values.includes('')) throw badLink(`gives "${name}" no value`);
    return values;
  };
  const urls = (name: Parameter): string[] =>
    all(name).map((value) => {
      const url = URL.canParse(value, base) ? new URL(value, base) : null;
      if (!url || !/^https?:$/.test(url.protocol)) throw badLink(`gives "${name}" something other than an http(s) URL`);
      return url.href;
    });
  const one = (name: Parameter, read = all): string | null => {
    const values = new Set(read(name));
    if (values.size > 1) throw badLink(`gives "${name}" more than one value`);
    return [...values][0] ?? null;
  };
  const toggle = (name: Parameter): boolean => {
    if (params.getAll(name).every((value) => ['', '1', 'true'].includes(value))) return params.has(name);
    throw badLink(`gives "${name}" a value, and it takes none`);
  };

  const loosely = (name: string): string => name.toLowerCase().replace(/[-_]|(ed|e|s)$/g, '');
  for (const given of params.keys()) {
    const meant = LINK_PARAMETERS.find((name) => name !== given && loosely(name) === loosely(given));
    if (meant) throw badLink(`has "${given}", which is spelt "${meant}"`);
  }

  const source = one('source', urls);
  if (source === null) throw badLink('names no "source" to audit');
  return {
    source,
    name: params.get('name')?.slice(0, 200) || null,
    githubApi: one('github-api', urls),
    refs: all('ref'),
    trust: urls('trust'),
    trustKeys: all('trust-key').map(withPluses),
    trustForges: all('trust-forge'),
    known: urls('known'),
    revoked: urls('revoked'),
    forgeKeys: urls('forge-key'),
    certificateIdentity: all('certificate-identity').map(emailWithPluses),
    certificateIdentityRegexp: all('certificate-identity-regexp'),
    certificateOidcIssuer: one('certificate-oidc-issuer'),
    certificateOidcIssuerRegexp: one('certificate-oidc-issuer-regexp'),
    root: one('root'),
    shiplogRoot: one('shiplog-root'),
    signersPath: one('signers-path'),
    noChain: toggle('no-chain'),
    require: one('require'),
    minSigners: one('min-signers'),
    acceptCleanMerges: toggle('accept-clean-merges'),
    files: one('files', urls),
    filesExcept: all('files-except'),
    rules: one('rules', urls),
    people: one('people', urls),
    profile: one('profile', urls),
  };
}

/** Refreshes the copy that is kept for links to this source, or makes one. It is never one of the auditor's. */
export async function linkCopy(
  engine: Engine,
  source: SourceRequest,
  isCopy: (stored: StoredRepository) => boolean,
  control: Control,
): Promise<{ repository: StoredRepository; stale: Failure | null }> {
  const copy = (await engine.repositories()).find((stored) => stored.openedBy === 'link' && isCopy(stored));
  if (!copy) return { repository: await engine.importRepository(source, 'link', control), stale: null };
  try {
    return { repository: await engine.updateRepository(copy.id, source, control), stale: null };
  } catch (error) {
    const failure = toFailure(error);
    if (failure.code !== 'network' && failure.code !== 'allowance-spent') throw error;
    return { repository: copy, stale: failure };
  }
}

async function downloadFile<Content>(
  url: string,
  get: () => Promise<Content>,
): Promise<{ name: string; bytes: Content }> {
  const name = new URL(url).pathname.split('/').at(-1) || url;
  try {
    return { name, bytes: await get() };
  } catch (error) {
    const { code, message } = toFailure(error);
    const hint = 'No audit is run without it. Check the address, and that its host lets other sites read it (CORS).';
    // The remedy for a source that refuses browsers, a bundle, is no help with a key file.
    throw new SigtrailError(
      code === 'cors' ? 'network' : code,
      `The file "${name}" could not be fetched. ${message}`,
      hint,
    );
  }
}

async function downloadInputs(engine: Engine, link: Link, control: Control): Promise<LinkInputs> {
  const file = (url: string): Promise<NamedFile> =>
    downloadFile(url, () => engine.download(url, { signal: control.signal }));
  const optional = (url: string | null): Promise<NamedFile> | null => (url === null ? null : file(url));
  const [trust, known, revoked, forgeKeys, rules, people, profile] = await Promise.all([
    Promise.all(link.trust.map(file)),
    Promise.all(link.known.map(file)),
    Promise.all(link.revoked.map(file)),
    Promise.all(link.forgeKeys.map(file)),
    optional(link.rules),
    optional(link.people),
    optional(link.profile),
  ]);
  return { ...link, trust, known, revoked, forgeKeys, rules, people, profile };
}

async function downloadArchive(engine: Engine, url: string | null, control: Control): Promise<PickedFiles | null> {
  if (url === null) return null;
  const { name, bytes } = await downloadFile(url, () => engine.downloadArchive(url, control));
  return { name, archive: bytes };
}

/** Gets a link's source and files. Its keys and pins come back as claims, and none of them is stored. */
export async function openLink(engine: Engine, link: Link, origin: 'link' | 'embed', control: Control): Promise<Visit> {
  const download = downloadInputs(engine, link, control);
  const profileOn = async (evidence: Profile | null): Promise<Profile> =>
    engine.tool('linkProfile', await download, origin, evidence);
  // Side by side, since each mostly waits. A bad key file or pin then also stops a long download.
  const failed = new AbortController();
  const signal = AbortSignal.any(control.signal ? [control.signal, failed.signal] : [failed.signal]);
  const { githubApi } = link;
  const github = githubAt(link.source, githubApi);
  const token = github && tokenFor(github.api);
  const credentials = token ? { username: '', password: token } : null;
  const hasScope = link.refs.length > 0 || choosesLevel(link);
  const expectsTipsOnly = isSingle(link.require) && link.root === null;
  const hints = { hasScope, expectsTipsOnly };
  const source = { kind: 'url', url: link.source, proxy: null, credentials, githubApi, ...hints } as const;
  const isCopy = (stored: StoredRepository): boolean =>
    github
      ? isCopyOf(stored, github)
      : stored.source.kind !== 'github' &&
        'url' in stored.source &&
        stored.source.url === publicUrl(parseAddress(link.source).url);
  const [{ repository, stale }, own, files] = await Promise.all([
    linkCopy(engine, source, isCopy, { onProgress: control.onProgress, signal }),
    profileOn(null),
    downloadArchive(engine, link.files, { signal }),
  ]).catch((error: unknown) => {
    failed.abort();
    throw error;
  });
  const evidence: Profile | null = repository.evidence?.profile ?? null;
  const profile = evidence ? await profileOn(evidence) : github ? onGithub(own, link, repository, stale) : own;
  const linker = origin === 'link' ? 'this link' : 'the embedding page';
  const claims = { by: evidence ? `${linker} and ${EVIDENCE_SENDER}` : linker, profile };
  return { repository: { ...repository, name: link.name ?? repository.name }, stale, claims, files };
}
