import type { ObjectStore, Oid } from '../git/repository.ts';
import type { Check } from '../signatures/check.ts';
import type { Signatures } from '../trust/ruling.ts';
import type { Unread } from '../trust/keys/key-files.ts';
import type { FoundKey } from '../trust/keys/key-place.ts';
import type { AuthorityInput } from './authority.ts';

export interface FoundKeys {
  /** Those that a signature lacked, that the auditor named by fingerprint, or that may revoke one of these. */
  keys: FoundKey[];
  /** The objects that lead to their files, and the files. A copy of the repository needs just these to find them. */
  objects: Oid[];
  /** A sentence for each limit that the search reached. */
  skipped: string[];
  unread: Unread | null;
}

export interface KeySearchOptions {
  signal?: AbortSignal;
  /** Where to look for key files, if not in the repository's own store. */
  searchIn?: ObjectStore;
}

function lackingKeyId(check: Check | null): string | null {
  return check?.status === 'unverifiable' && check.reason === 'no-key' && check.format === 'openpgp' ? check.key : null;
}

function lackingKeyIds({ commits, tags, mergetags }: Signatures): Set<string> {
  const keyIds = new Set<string>();
  for (const column of [commits, tags, ...mergetags.values()]) {
    for (const check of column) {
      const keyId = lackingKeyId(check);
      if (keyId !== null) keyIds.add(keyId);
    }
  }
  return keyIds;
}

/** Checks the signatures that no other key could with the repository's own key files. It reads nothing if there are none. */
export async function useFoundKeys(input: AuthorityInput, options: KeySearchOptions): Promise<FoundKeys> {
  const { profile, reader, judge } = input;
  const keyIds = profile.noChain ? new Set<string>() : lackingKeyIds(reader.signatures);
  if (keyIds.size === 0) return { keys: [], objects: [], skipped: [], unread: null };

  const { searchKeys } = await import('./key-search.ts');
  const { files, picked, used, skipped, unread } = await searchKeys(input, keyIds, options);
  const items = picked.map(({ item }) => item);
  const supplied = new Set<string | null>(picked.flatMap((certificate) => certificate.keyIds));
  const keys = picked.map(({ item, files: positions }) => ({
    item,
    places: positions.map((at) => ({ ref: files[at]!.ref, path: files[at]!.path })),
  }));
  judge.learnFound(keys);
  await reader.learn(items, (check) => supplied.has(lackingKeyId(check)));
  return {
    keys,
    objects: [...new Set(used.flatMap((at) => files[at]!.trail))],
    skipped,
    unread,
  };
}
