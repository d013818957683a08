import type { StoredRepository } from '../../engine/engine.ts';
import { type GithubAddress, githubAddress } from '../../sources/github/address.ts';
import { parseAddress } from '../../sources/remote/address.ts';

/** Null unless the API would serve it. What is wrong with an address is said when it is opened. */
export function githubAt(url: string, api: string | null): GithubAddress | null {
  try {
    return githubAddress(parseAddress(url).url, api);
  } catch {
    return null;
  }
}

/** Every page of a repository shares one copy, so that nothing is fetched twice. */
export function isCopyOf({ source }: StoredRepository, address: GithubAddress): boolean {
  const copied = source.kind === 'github' ? githubAt(source.url, source.api) : null;
  return copied?.api === address.api && copied.url.toLowerCase() === address.url.toLowerCase();
}
