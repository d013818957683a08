import type { Control } from '../base/progress.ts';
import { openArchive } from '../evidence/archive.ts';
import { type Evidence, readEvidence } from '../evidence/evidence-file.ts';
import { readManifest } from '../evidence/manifest.ts';
import type { ByteSource } from '../git/files.ts';
import type { ObjectError } from '../git/repository.ts';

/** An evidence file, with the parts of it that the store keeps. Null if the file is something else. */
export async function readEvidenceParts(
  source: ByteSource,
  control: Control,
): Promise<(Evidence & { bundle: ByteSource; unreadable: ObjectError[] }) | null> {
  const [evidence, archive] = [await readEvidence(source, control), await openArchive(source)];
  if (!evidence || !archive) return null;
  return { ...evidence, bundle: archive.bundle, unreadable: readManifest(archive.manifest).unreadable };
}
