import { SigtrailError } from '../../base/errors.ts';
import { listAt, textAt } from '../../base/json.ts';
import { visible } from '../../base/wording.ts';
import type { Oid } from '../../git/repository.ts';
import { loginIn } from './address.ts';
import type { ApiClient } from './client.ts';

/** GitHub links commits to accounts, but not tags. A tagger has usually made a commit shortly before. */
async function loginOf(client: ApiClient, email: string, commit: Oid | null): Promise<string | null> {
  for (const query of [
    ...(commit ? [`sha=${commit}&per_page=30`] : []),
    `author=${encodeURIComponent(email)}&per_page=1`,
  ]) {
    for (const listed of listAt((await client.get(`/commits?${query}`)).json)) {
      for (const role of ['committer', 'author']) {
        const login = textAt(listed, role, 'login');
        if (login && textAt(listed, 'commit', role, 'email')?.toLowerCase() === email.toLowerCase()) return login;
      }
    }
  }
  return null;
}

/** The OpenPGP keys, as armor, of the account that has this email address. `commit` is one that it made or tagged. */
export async function accountKeys(client: ApiClient, email: string, commit: Oid | null): Promise<string> {
  const login = loginIn(email) ?? (await loginOf(client, email, commit));
  const hint = 'Try the key server, or get the key from its owner.';
  if (login === null) {
    throw new SigtrailError('not-found', `${client.host} links no account to ${visible(email)}.`, hint);
  }
  const keys = listAt(await client.getOfUser(login, '/gpg_keys?per_page=100')).flatMap(
    (key) => textAt(key, 'raw_key') ?? [],
  );
  if (keys.length > 0) return keys.join('\n');
  throw new SigtrailError(
    'not-found',
    `The account ${visible(login)} shows no OpenPGP key that can be downloaded.`,
    hint,
  );
}
