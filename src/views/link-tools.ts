import { type Inputs, type NamedFile, parsePin, parseSignersPath, profileFrom } from '../audit/inputs.ts';
import type { Profile } from '../audit/profile.ts';

export type LinkInputs = Omit<Inputs, 'origin' | 'base'> & { profile?: NamedFile | null };

/** The link's own profile file takes the place of the one inside its evidence; its other inputs add to either. */
export async function linkProfile(
  link: LinkInputs,
  origin: 'link' | 'embed',
  evidence: Profile | null,
): Promise<Profile> {
  const base = link.profile
    ? await (await import('../evidence/profile-file.ts')).readProfileFile(link.profile.bytes, origin)
    : (evidence ?? undefined);
  return profileFrom({ ...link, origin, base });
}

/** A pin and a path as they were typed, read as the command reads them. Empty means none. */
export function chainSettings(root: string, signersPath: string): Pick<Profile, 'root' | 'signersPath'> {
  return { root: root ? parsePin(root) : null, signersPath: signersPath ? parseSignersPath(signersPath) : null };
}
