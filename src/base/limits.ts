const KIB = 1024;
const MIB = 1024 * KIB;

/** Bounds on hostile input, each far above real use. */
export const LIMITS = {
  /** A commit, tag, tree or key list, inflated. */
  objectBytes: 64 * MIB,
  /** Any other blob. It is only ever hashed, in pieces. */
  blobBytes: 1024 * MIB,
  /** A delta or its base, held in memory. git makes none for larger files. */
  deltaBaseBytes: 512 * MIB,
  /** Inflated and rebuilt to read one object. */
  readWorkBytes: 4096 * MIB,
  /** A pack may unpack to this much, plus the ratio times its size. */
  packWorkBytes: 2048 * MIB,
  packWorkRatio: 10_000,
  /** A bundle's header, packed-refs, or a config file. */
  refListBytes: 128 * MIB,
  packIndexBytes: 1024 * MIB,
  /** Inflated from one zip. */
  zipBytes: 512 * MIB,
  deltaDepth: 10_000,
  treeDepth: 512,
  /** Paths that one commit may add or change, counting a shared subtree each time it is named. */
  pathsPerCommit: 2_000_000,
  tagDepth: 100,
  /** Versions of a signers file that come into force, and how many of them may govern one commit. */
  epochs: 20_000,
  rivalEpochs: 64,
  /** Steps to match keys with the maintainers of shiplog's rosters: this many, and so many more for each commit. */
  rosterSteps: 2_000_000,
  rosterStepsPerCommit: 20,
  attestationRechecks: 2_000,
  signatureBytes: 256 * KIB,
  keyFileBytes: 32 * MIB,
  rsaBits: 16_384,
  jsonDepth: 64,
} as const;
