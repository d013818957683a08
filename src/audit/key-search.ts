import { count } from '../base/wording.ts';
import { type History, NO_COMMIT, type Person } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import { pickCertificates, type PickedCertificate, type Wanted } from '../signatures/openpgp/index.ts';
import { KeyFileNames } from '../trust/keys/key-file-names.ts';
import { type KeyFileQuery, readKeyFiles, type RepositoryKeyFile } from '../trust/keys/key-files.ts';
import type { AuthorityInput } from './authority.ts';
import type { KeySearchOptions } from './found-keys.ts';
import { defaultMainLine, headName, oidOf, refsNamed } from './refs.ts';

interface KeySearch {
  files: RepositoryKeyFile[];
  picked: PickedCertificate[];
  skipped: string[];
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

/** A key that the auditor named rests on a part of the files only if it was filed by name, and nobody else can revoke it. */
function isEnough({ files, picked }: KeySearch, { keyIds, fingerprints }: Wanted, names: KeyFileNames): boolean {
  const supplied = new Set(picked.flatMap((certificate) => certificate.keyIds));
  return [...fingerprints].every((fingerprint) => {
    const certificate = picked.find(({ item }) => item.fingerprint === fingerprint);
    if (!certificate) return [...keyIds].every((keyId) => supplied.has(keyId));
    return certificate.revokers.length === 0 && certificate.files.some((at) => names.isTheirs(files[at]!.path));
  });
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
  const isCommit = (ref: string): boolean => (reader.history.tips.get(ref) ?? NO_COMMIT) !== NO_COMMIT;
  const search = async (isLikely?: KeyFileQuery['isLikely']): Promise<KeySearch & { unlikely: number }> => {
    const read = await readKeyFiles(source, { tips: tipsToSearch(input), isCommit, isLikely, signal });
    const contents = read.files.map(({ bytes }) => bytes);
    const { picked, skipped } = await pickCertificates(contents, wanted, signal);
    return { ...read, picked, skipped: [...read.skipped, ...skipped] };
  };
  if (request.readsHistory || !repository.spareRequests) return search();

  const names = new KeyFileNames([...keyIds, ...wanted.fingerprints], signingPeople(reader.history));
  const part = await search((path) => names.mayConcernThem(path));
  if (part.unlikely === 0) return part;
  if (!isEnough(part, wanted, names)) return search();
  const unread = `${count(part.unlikely, 'key file')} went unread to save requests, being named for other signers.`;
  return { ...part, skipped: [...part.skipped, `${unread} With a token or a clone, all are read.`] };
}
