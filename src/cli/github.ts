import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { githubAddress } from '../sources/github/address.ts';
import { scopeOfPage } from '../sources/github/scope.ts';
import { GithubSource } from '../sources/github/source.ts';
import { type Credentials, parseAddress, tokenIn } from '../sources/remote/address.ts';
import { useGitsNetwork } from './network.ts';
import type { Opened } from './source.ts';

/** A repository that is read through GitHub's API at `api`, as the audit goes. */
export async function openGithub(
  url: string,
  api: string,
  credentials: Credentials | null,
  control: Control = {},
): Promise<Opened> {
  if (!/^https?:\/\//i.test(url)) {
    const hint = 'Give https://<host>/<owner>/<repository>, or leave the API out.';
    throw new SigtrailError('bad-argument', "GitHub's API reads a repository by its http(s) address.", hint);
  }
  useGitsNetwork();
  const given = parseAddress(url, { credentials });
  const address = githubAddress(given.url, api)!;
  const source = new GithubSource(address, tokenIn(given.credentials));
  const listing = await source.list(null, control);
  const scope = address.page ? await scopeOfPage(source.client, address.page, listing) : undefined;
  return { repository: await source.open(listing, null, control), claims: null, scope };
}
