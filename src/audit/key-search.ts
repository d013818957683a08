import { type History, NO_COMMIT } from '../git/history.ts';
import type { Person } from '../git/ident.ts';
import type { Oid } from '../git/repository.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import { pickCertificates, type PickedCertificate, type Wanted } from '../signatures/openpgp/index.ts';
import { namedFor } from '../trust/keys/key-file-names.ts';
import { readKeyFiles, type RepositoryKeyFile, type Unread } from '../trust/keys/key-files.ts';
import type { AuthorityInput } from './authority.ts';
import type { KeySearchOptions } from './found-keys.ts';
import { defaultMainLine, headName, oidOf, refsNamed } from './refs.ts';

interface KeySearch {
  files: RepositoryKeyFile[];
  picked: PickedCertificate[];
  /** The positions of the files that bear on a picked certificate, or on one that the auditor gave. */
  used: number[];
  skipped: string[];
  unread: Unread | null;
}

/** HEAD, and what the auditor named. */
function tipsToSearch({ repository, profile, request }: AuthorityInput): Map<string, Oid> {
  const named = profile.refs.flatMap((name) => refsNamed(repository, name, request.level === 'tag'));
  const names = [headName(repository) ?? defaultMainLine(repository) ?? [], named, profile.range ? request.names : []];
  return new Map(names.flat().map((name) => [name, oidOf(repository, name)]));
}

function wantedBy({ judge, profile }: AuthorityInput, keyIds: ReadonlySet<string>): Wanted {
  const given = [...judge.given.map(({ item }) => item), ...(profile.shiplog.signers ?? [])];
  const ofKind = (kind: KeyItem['kind']): Set<string> =>
    new Set(given.flatMap((item) => (item.kind === kind && item.fingerprint) || []).sort());
  return { keyIds, fingerprints: ofKind('openpgp-fingerprint'), except: ofKind('openpgp-key') };
}

function signingPeople({ committers, tags }: History): Person[] {
  return [...committers, ...tags.flatMap(({ tagger }) => tagger ?? [])];
}

/** Reads the repository's key files, and picks the certificates that have these key ids or that the auditor named. */
export async function searchKeys(
  input: AuthorityInput,
  keyIds: ReadonlySet<string>,
  { signal, searchIn }: KeySearchOptions,
): Promise<KeySearch> {
  const { repository, request, reader } = input;
  const wanted = wantedBy(input, keyIds);
  const source = { ...repository, objects: searchIn ?? repository.objects };
  const isCommit = (ref: string): boolean => reader.history.tipOf(ref) !== NO_COMMIT;
  // A key that is trusted by its fingerprint may be revoked in any file, and a thief of it could choose names to hide that.
  const isThorough = wanted.fingerprints.size > 0;
  const maySkip = repository.spareRequests && !request.readsHistory && !isThorough;
  const isLikely = maySkip ? namedFor(keyIds, signingPeople(reader.history)) : undefined;
  const read = await readKeyFiles(source, { tips: tipsToSearch(input), isCommit, isThorough, isLikely, signal });
  const contents = read.files.map(({ bytes }) => bytes);
  const { picked, excepted, skipped, isCrowded } = await pickCertificates(contents, wanted, signal);
  // Whoever gets a picked file may find other keys in it, and trust them by fingerprint.
  const used = picked.length > 0 ? [...picked.flatMap(({ files }) => files), ...excepted] : [];
  return {
    files: read.files,
    picked,
    used,
    skipped: [...read.skipped, ...skipped],
    unread: isCrowded ? 'too-many' : read.unread,
  };
}
