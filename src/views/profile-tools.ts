import type { Profile } from '../audit/profile.ts';
import type { Bytes } from '../base/bytes.ts';
import type { Origin } from '../trust/keys/auditor-key.ts';

export async function readProfile(bytes: Bytes, origin: Origin): Promise<Profile> {
  const { readProfileFile } = await import('../evidence/profile-file.ts');
  return readProfileFile(bytes, origin);
}
