import { audit } from '../audit/audit.ts';
import type { Profile } from '../audit/profile.ts';
import { meaningsOf } from '../audit/refs.ts';
import type { Audit } from '../audit/result.ts';
import type { Bytes } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { SignedTree } from '../files/signed-tree.ts';
import { type BundleHeader, readBundleHeader } from '../git/bundle.ts';
import { writeBundle } from '../git/bundle-writer.ts';
import type { ByteSource } from '../git/files.ts';
import { RecordingStore } from '../git/recording-store.ts';
import type { ObjectError, Oid, Repository } from '../git/repository.ts';
import { mapErrors } from '../git/repository.ts';
import type { Verifier } from '../signatures/batch.ts';
import { isJudgedAlike } from '../sources/aliases.ts';
import { openBundle } from '../sources/bundle.ts';
import { openArchive, writeArchive } from './archive.ts';
import { objectsToPack, readLogs } from './evidence-objects.ts';
import { type Manifest, policyConfig, readManifest, timeText, writeManifest } from './manifest.ts';
import { readProfileFile, writeProfileFile } from './profile-file.ts';

export interface EvidenceOptions extends Control {
  /** The present by default; null leaves the time out. With a fixed one, the same inputs give the same bytes. */
  madeAt?: Date | null;
  verifier?: Verifier;
  /** Adds the deployment logs that the journal view shows. No verdict needs them, and they may hold secrets. */
  withLogs?: boolean;
  /** Adds this commit's folders and `.gitattributes`, so that the reader can compare files with it too. */
  withTreeOf?: Oid;
}

/** All of it is the sender's claim, but for the objects, which their ids prove. It holds no verdict. */
export interface Evidence {
  repository: Repository;
  /** Its keys and pins have the origin `evidence`. */
  profile: Profile;
  madeAt: string | null;
  /** What `repository` was made from, for whoever stores it. */
  bundle: ByteSource;
  unreadable: ObjectError[];
}

function aliasesNamed({ aliases }: Repository, { refs, range }: Profile): Map<string, string> {
  const names = [...refs, ...(range ? [...range.from, range.to] : [])];
  const meant = new Set(names.flatMap((name) => [name, ...meaningsOf(name)]));
  return new Map([...(aliases ?? [])].filter(([alias]) => meant.has(alias)));
}

/** Audits afresh, since a remembered fact would stand in for an object that the reader needs. */
export async function writeEvidence(
  repository: Repository,
  profile: Profile,
  { madeAt = new Date(), withLogs, withTreeOf, verifier, onProgress, signal }: EvidenceOptions = {},
): Promise<{ bytes: Bytes; audit: Audit }> {
  const time = madeAt && timeText(madeAt);
  const failures = new Map<Oid, ObjectError>();
  const objects = new RecordingStore(mapErrors(repository.objects, (error) => failures.set(error.oid, error) && error));
  // Of all that the search for keys looks at, only the files that it used are handed on.
  const searchIn = repository.objects;
  const fresh = await audit({ ...repository, objects }, profile, { verifier, searchIn, onProgress, signal });
  for (const oid of fresh.foundKeys.objects) await objects.read(oid);
  if (withLogs) await readLogs(fresh);
  const tree = withTreeOf && fresh.history.treeOf(fresh.history.indexOf(withTreeOf));
  if (tree) await (await SignedTree.read(fresh.repository, tree, signal)).readAttributeFiles();

  const oids = await objectsToPack(objects, fresh.history);
  const bundle = await writeBundle(repository, oids, { onProgress, signal });
  // The bundle lacks a blob that was too large, and that is all that its reader can tell.
  const unreadable = [...failures.keys()]
    .sort()
    .map((oid) => failures.get(oid)!)
    .filter((error) => !error.isLargeBlob);
  const falseCopies = new Map([...(objects.falseCopies ?? [])].filter(([oid]) => objects.oids.has(oid)).sort());
  // To its reader, key files that the sender's copy lacked look like those that were of no use.
  const lacked = fresh.findings.filter(({ code }) => code === 'key-files-unread');
  const notices = [...repository.notices, ...(repository.readNotices ?? []), ...lacked];
  const manifest = writeManifest({
    ...repository,
    notices,
    madeAt: time,
    config: policyConfig(repository.config),
    unreadable,
    falseCopies,
    aliases: aliasesNamed(repository, profile),
  });
  return { bytes: writeArchive(manifest, writeProfileFile(profile), bundle), audit: fresh };
}

/** The manifest adds only the name of HEAD's branch, which a bundle does not record. */
function requireSameHead({ refs, listedHead }: BundleHeader, { head }: Manifest): void {
  const named = head.ref === null ? undefined : refs.get(head.ref);
  if (head.oid === listedHead && (named === undefined || named === listedHead)) return;
  throw new SigtrailError(
    'damaged-source',
    `The evidence file contradicts itself: its bundle's HEAD is ${listedHead ?? 'absent'}, and its manifest names another.`,
    'It was changed after it was made. Ask its sender for it again, or unzip it and audit the bundle.',
  );
}

/** The manifest can reword why an object is absent, and add faults. It cannot hide an object, a ref or a fault. */
function asAtSource(bundled: Repository, manifest: Manifest): Repository {
  const { head, shallow, config, notices, unreadable, falseCopies } = manifest;
  const causes = new Map(unreadable.map((error) => [error.oid, error]));
  const reworded = mapErrors(
    bundled.objects,
    (error) => (error.code === 'missing-object' && causes.get(error.oid)) || error,
  );
  const objects = falseCopies.size > 0 ? { ...reworded, falseCopies } : reworded;
  const aliases = new Map(
    [...manifest.aliases].filter(
      ([name, to]) => !bundled.refs.has(name) && bundled.refs.has(to) && isJudgedAlike(name, to),
    ),
  );
  return { ...bundled, head, aliases, shallow, config, objects, notices: [...bundled.notices, ...notices] };
}

/** Null if the file is no evidence file, such as a bundle or a zipped repository. */
export async function readEvidence(source: ByteSource, control?: Control): Promise<Evidence | null> {
  const archive = await openArchive(source);
  if (!archive) return null;
  const manifest = readManifest(archive.manifest);
  const profile = await readProfileFile(archive.profile, 'evidence');
  requireSameHead(await readBundleHeader(archive.bundle), manifest);
  const repository = asAtSource(await openBundle(archive.bundle, control), manifest);
  return { repository, profile, madeAt: manifest.madeAt, bundle: archive.bundle, unreadable: manifest.unreadable };
}
