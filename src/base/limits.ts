const KIB = 1024;
const MIB = 1024 * KIB;

/** Bounds on hostile input, each far above real use. */
export const LIMITS = {
  /** A commit, tag, tree or key list, inflated. */
  objectBytes: 64 * MIB,
  /** A blob that a pack's other objects are built from. Such a blob is only ever hashed. */
  blobBytes: 1024 * MIB,
  deltaDepth: 10_000,
  treeDepth: 512,
  /** Paths that one commit may add or change, counting a shared subtree each time it is named. */
  pathsPerCommit: 2_000_000,
  tagDepth: 100,
  signatureBytes: 256 * KIB,
  keyFileBytes: 32 * MIB,
  rsaBits: 16_384,
  jsonDepth: 64,
} as const;
