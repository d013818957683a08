import { audit } from '../audit/audit.ts';
import type { Profile } from '../audit/profile.ts';
import type { Audit } from '../audit/result.ts';
import type { Bytes } from '../base/bytes.ts';
import type { Control } from '../base/progress.ts';
import { writeBundle } from '../git/bundle.ts';
import type { ByteSource } from '../git/files.ts';
import { RecordingStore } from '../git/recording-store.ts';
import type { ObjectError, Oid, Repository } from '../git/repository.ts';
import type { Verifier } from '../signatures/batch.ts';
import { openBundle } from '../sources/bundle.ts';
import { openArchive, writeArchive } from './archive.ts';
import { mapErrors, objectsToPack, readLogs } from './evidence-objects.ts';
import { type Manifest, policyConfig, readManifest, timeText, writeManifest } from './manifest.ts';
import { readProfileFile, writeProfileFile } from './profile-file.ts';

export interface EvidenceOptions extends Control {
  /** The present by default; null leaves the time out. With a fixed one, the same inputs give the same bytes. */
  madeAt?: Date | null;
  verifier?: Verifier;
  /** Adds the deployment logs that the journal view shows. No verdict needs them, and they may hold secrets. */
  withLogs?: boolean;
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

/** Audits afresh, since a remembered fact would stand in for an object that the reader needs. */
export async function writeEvidence(
  repository: Repository,
  profile: Profile,
  { madeAt = new Date(), withLogs, verifier, onProgress, signal }: EvidenceOptions = {},
): Promise<{ bytes: Bytes; audit: Audit }> {
  const time = madeAt && timeText(madeAt);
  const failures = new Map<Oid, ObjectError>();
  const objects = new RecordingStore(mapErrors(repository.objects, (error) => failures.set(error.oid, error) && error));
  // Of all that the search for keys looks at, only the files that it used are handed on.
  const searchIn = repository.objects;
  const fresh = await audit({ ...repository, objects }, profile, { verifier, searchIn, onProgress, signal });
  for (const oid of fresh.foundKeys.objects) await objects.read(oid);
  if (withLogs) await readLogs(fresh);

  const oids = await objectsToPack(objects, fresh.history);
  const bundle = await writeBundle(repository, oids, { onProgress, signal });
  const unreadable = [...failures.keys()].sort().map((oid) => failures.get(oid)!);
  const manifest = writeManifest({ ...repository, madeAt: time, config: policyConfig(repository.config), unreadable });
  return { bytes: writeArchive(manifest, writeProfileFile(profile), bundle), audit: fresh };
}

/** The manifest can reword why an object is absent, and add notices. It cannot hide an object or a notice. */
function asAtSource(bundled: Repository, { head, shallow, config, notices, unreadable }: Manifest): Repository {
  const causes = new Map(unreadable.map((error) => [error.oid, error]));
  const objects = mapErrors(bundled.objects, (error) => causes.get(error.oid) ?? error);
  return { ...bundled, head, shallow, config, objects, notices: [...bundled.notices, ...notices] };
}

/** Null if the file is no evidence file, such as a bundle or a zipped repository. */
export async function readEvidence(source: ByteSource, control?: Control): Promise<Evidence | null> {
  const archive = await openArchive(source);
  if (!archive) return null;
  const manifest = readManifest(archive.manifest);
  const profile = await readProfileFile(archive.profile, 'evidence');
  const repository = asAtSource(await openBundle(archive.bundle, control), manifest);
  return { repository, profile, madeAt: manifest.madeAt, bundle: archive.bundle, unreadable: manifest.unreadable };
}
