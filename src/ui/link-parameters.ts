/**
 * What the page's address and the embed's attributes take, named as the command's flags are.
 * A `url` is a file, `urls`, `words` and `fingerprints` can be repeated, and a `toggle` has no value.
 */
export const PARAMETER_KINDS = {
  source: 'url',
  'github-api': 'url',
  ref: 'words',
  trust: 'urls',
  'trust-key': 'fingerprints',
  'trust-forge': 'words',
  known: 'urls',
  revoked: 'urls',
  'forge-key': 'urls',
  'certificate-identity': 'words',
  // An attribute holds one pattern: cut at a space, its pieces could admit more than it does.
  'certificate-identity-regexp': 'text',
  'certificate-oidc-issuer': 'text',
  'certificate-oidc-issuer-regexp': 'text',
  root: 'text',
  'shiplog-root': 'text',
  'signers-path': 'text',
  'no-chain': 'toggle',
  require: 'text',
  'min-signers': 'text',
  'accept-clean-merges': 'toggle',
  files: 'url',
  'files-except': 'words',
  rules: 'url',
  people: 'url',
  profile: 'url',
} as const;

export type Parameter = keyof typeof PARAMETER_KINDS;

export const LINK_PARAMETERS = Object.keys(PARAMETER_KINDS) as Parameter[];
