import { encodeUtf8, toBase64 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';

export interface Credentials {
  username: string;
  password: string;
}

/** How to get at a remote. There is no default proxy. */
export interface Access {
  credentials?: Credentials | null;
  proxy?: string | null;
}

/** A checked address. `url` holds no user name or password. */
export interface Address {
  url: URL;
  credentials: Credentials | null;
  proxy: string | null;
}

const SSH_OR_GIT = /^(?:(?:git\+ssh|ssh|git):\/\/(?:[^@/]*@)?([^/:]+)(?::\d+)?\/|[\w.-]+@([\w.-]+):\/?)(.*)$/i;
const HOST_FIRST = /^[\w-]+(?:\.[\w-]+)+(?::\d+)?\//;
const SECRET_PARAMETER = /token|password|secret|credential|signature|^sig$|^key$/i;

export function parseHttpUrl(text: string, what: string): URL {
  const full = HOST_FIRST.test(text) ? `https://${text}` : text;
  const url = URL.canParse(full) ? new URL(full) : null;
  if (url?.protocol === 'https:' || url?.protocol === 'http:') return url;
  // The text is not repeated, as it may hold a password.
  throw new SigtrailError(
    'bad-argument',
    `${what} is not an http or https address.`,
    'Give the whole address, starting with https://. A file or folder on this computer is opened directly.',
  );
}

export function decodePart(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

function parseProxy(text: string): string {
  const url = parseHttpUrl(text, 'The proxy');
  if (url.username || url.password) {
    throw new SigtrailError('bad-argument', "The proxy's address holds a user name.", 'Give its address without one.');
  }
  return url.href.replace(/\/$/, '');
}

export function parseAddress(text: string, { credentials, proxy }: Access = {}): Address {
  const ssh = SSH_OR_GIT.exec(text.trim());
  if (ssh) {
    throw new SigtrailError(
      'unsupported-source',
      'sigtrail speaks to remotes over https, not over ssh or the git protocol.',
      `Try https://${ssh[1] ?? ssh[2]}/${ssh[3]}, or clone it with git and open the folder.`,
    );
  }
  const url = parseHttpUrl(text.trim(), 'That');
  const typed = { username: decodePart(url.username), password: decodePart(url.password) };
  url.username = url.password = url.hash = '';
  const given = {
    username: credentials?.username || typed.username,
    password: credentials?.password || typed.password,
  };
  return {
    url,
    credentials: given.username || given.password ? given : null,
    proxy: proxy?.trim() ? parseProxy(proxy.trim()) : null,
  };
}

/** The address as it may be stored or shown: without parameters that look like secrets. */
export function publicUrl(url: URL): string {
  const shown = new URL(url);
  for (const name of [...shown.searchParams.keys()]) if (SECRET_PARAMETER.test(name)) shown.searchParams.delete(name);
  return shown.href;
}

/** Where a request for `url` goes, by the convention of isomorphic-git's cors-proxy. */
export function throughProxy(url: URL, proxy: string | null): URL {
  if (proxy === null) return url;
  return new URL(proxy.endsWith('?') ? proxy + url.href : `${proxy}/${url.href.replace(/^https?:\/\//, '')}`);
}

/** A token is given as the password, or in an address as the user name alone. */
export function tokenIn(credentials: Credentials | null): string | null {
  return credentials && (credentials.password || credentials.username);
}

export function basicAuthorization({ username, password }: Credentials): string {
  // Forges take a token under any name, but some refuse an empty one.
  return `Basic ${toBase64(encodeUtf8(`${username || 'x-access-token'}:${password}`))}`;
}

/** "project" for https://git.example.com/team/project.git. */
export function projectNameIn({ host, pathname }: URL): string {
  const last = pathname.split('/').findLast((part) => part !== '' && part !== '.git');
  return last?.replace(/(?<=.)\.(?:git|bundle|zip)$/i, '') ?? host;
}
