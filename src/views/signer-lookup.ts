import type { Audit } from '../audit/result.ts';
import { type Bytes, encodeUtf8 } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { readCommit } from '../git/commit.ts';
import type { SignedBytes } from '../git/headers.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { taggerOf } from '../git/tag.ts';
import { loadFormat } from '../signatures/formats.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import { accountKeys } from '../sources/github/accounts.ts';
import type { GithubAddress } from '../sources/github/address.ts';
import { ApiClient } from '../sources/github/client.ts';
import { keyServerKeys } from '../sources/key-server.ts';
import { readKeyFile } from '../trust/keys/read-key-file.ts';

/** An OpenPGP signature that no key at hand can check. */
export interface LackingKey {
  /** The fingerprint or key id that the signature names. */
  key: string;
  /** Of the committer or tagger. */
  email: string;
  commit: Oid | null;
}

export type KeyHost = 'key-server' | { address: Pick<GithubAddress, 'api' | 'owner' | 'name'>; token: string | null };

export function lackingKey({ history, signatures }: Audit, oid: Oid): LackingKey | null {
  const [commit, position] = [history.indexOf(oid), history.positionOfTag(oid) ?? -1];
  const tag = history.tags[position];
  const check = tag ? signatures.tags[position] : signatures.commits[commit];
  if (check?.status !== 'unverifiable' || check.reason !== 'no-key' || check.format !== 'openpgp') return null;
  const { email } = tag ? taggerOf(tag) : history.committers[commit]!;
  const under = tag?.commit ?? commit;
  return check.issuer === undefined
    ? null
    : { key: check.issuer, email, commit: under === NO_COMMIT ? null : history.oids[under]! };
}

/** Every copy of the certificate whose key made the signature, and its revocations. Nothing else that was sent. */
async function signersItems(file: Bytes, { signature, payload }: SignedBytes): Promise<KeyItem[]> {
  const items = (await readKeyFile(file)).items.filter(({ format }) => format === 'openpgp');
  const certificates = items.filter(({ kind }) => kind === 'openpgp-key');
  const check = await (await (await loadFormat('openpgp')).createChecker(certificates)).check(signature, payload);
  const signer = check.status === 'good' ? certificates.find(({ id }) => id === check.signer.needsKey) : undefined;
  if (signer)
    return items.filter(({ fingerprint }) => fingerprint !== null && signer.fingerprint?.endsWith(fingerprint));
  const cause = check.status === 'good' || check.reason === 'no-key' ? '' : ` ${check.detail}`;
  throw new SigtrailError('not-found', `No key that was sent made this signature.${cause}`, 'Nothing was kept.');
}

/** Asks another host, so it runs only at the auditor's wish. */
export async function lookUpSigner(audit: Audit, oid: Oid, host: KeyHost): Promise<KeyItem[]> {
  const lacking = lackingKey(audit, oid);
  if (!lacking) throw new SigtrailError('bad-argument', 'This signature lacks no key.');
  const file =
    host === 'key-server'
      ? await keyServerKeys(lacking.key)
      : encodeUtf8(await accountKeys(new ApiClient(host.address, host.token), lacking.email, lacking.commit));
  const { signed } = audit.history.tags.find((tag) => tag.oid === oid) ?? (await readCommit(audit.repository, oid));
  return signersItems(file, signed!);
}
