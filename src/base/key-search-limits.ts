const MIB = 1024 * 1024;

/** Bounds on the search for a repository's own OpenPGP keys. Reaching one ends the search, and the audit goes on. */
export const KEY_SEARCH = {
  tags: 16,
  /** Read to learn that they lead to commits. */
  tagsLookedAt: 2000,
  folders: 2000,
  folderBytes: 16 * MIB,
  files: 500,
  fileBytes: 4 * MIB,
  allBytes: 16 * MIB,
  /** Read to learn that they are too large, or hold no key. */
  inflatedBytes: 128 * MIB,
  filePackets: 50_000,
  allPackets: 200_000,
  /** Those that are checked: what a wanted key has signed about itself. */
  certificateSignatures: 1000,
  allSignatures: 10_000,
} as const;
