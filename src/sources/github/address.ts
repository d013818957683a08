import { SigtrailError } from '../../base/errors.ts';
import { decodePart, parseHttpUrl } from '../remote/address.ts';

export const GITHUB_API = 'https://api.github.com';

const NAME = /^(?!\.\.?$)[\w.-]+$/;

/** The page of a repository that an address shows. `path` starts with a ref or an id, and may go on with folders. */
export interface RepositoryPage {
  kind: 'tree' | 'commit' | 'release';
  path: string[];
}

export interface GithubAddress {
  /** The API's base, with no final slash. */
  api: string;
  owner: string;
  name: string;
  /** The repository's own address, whichever of its pages was given. */
  url: string;
  page: RepositoryPage | null;
}

export function parseApiBase(text: string): string {
  const url = parseHttpUrl(text.trim(), "The API's address");
  if (url.username || url.password || url.search || url.hash) {
    const hint = 'Give its base alone, such as https://git.example.com/api/v3.';
    throw new SigtrailError('bad-argument', "The API's address holds a user name or parameters.", hint);
  }
  return url.href.replace(/\/+$/, '');
}

/** Undefined for a page that is no view of the history, such as a download. */
function pageOf([first, ...rest]: string[]): RepositoryPage | null | undefined {
  if (first === undefined) return null;
  if (['tree', 'blob', 'commits'].includes(first)) return rest.length > 0 ? { kind: 'tree', path: rest } : null;
  if (first === 'commit') return rest.length > 0 ? { kind: 'commit', path: rest } : undefined;
  if (first === 'releases' && rest[0] === 'tag' && rest.length > 1) return { kind: 'release', path: rest.slice(1) };
  return ['releases', 'releases/latest', 'tags', 'branches'].includes([first, ...rest].join('/')) ? null : undefined;
}

/** The account that one of GitHub's stand-in email addresses names. */
export function loginIn(email: string): string | null {
  return /^(?:\d+\+)?([a-z\d][\w-]*)@users\.noreply\.github\.com$/i.exec(email)?.[1] ?? null;
}

function repositoryAt(url: URL, api: string): GithubAddress | null {
  const [owner = '', given = '', ...rest] = url.pathname.split('/').filter(Boolean).map(decodePart);
  const [name, page] = [given.replace(/\.git$/, ''), pageOf(rest)];
  if (!NAME.test(owner) || !NAME.test(name) || page === undefined) return null;
  return { api, owner, name, url: `${url.origin}/${owner}/${name}`, page };
}

/** With `api`, a repository on any host. Without, one on github.com, or null for any other address. */
export function githubAddress(url: URL, api: string | null): GithubAddress | null {
  if (api === null) return /^(?:www\.)?github\.com$/.test(url.host) ? repositoryAt(url, GITHUB_API) : null;
  const address = repositoryAt(url, parseApiBase(api));
  if (address) return address;
  throw new SigtrailError(
    'bad-argument',
    "That address names no repository that GitHub's API could serve.",
    'Give https://<host>/<owner>/<repository>, or its /tree/…, /commit/… or /releases/tag/… page.',
  );
}
