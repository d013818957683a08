/** When `x509/sigstore/public-root.json` was taken from sigstore/root-signing, at its commit 60cf2ce. */
export const PUBLIC_ROOT_DATE = '2026-08-21';

/** The fields of a listed identity, named as gitsign's flags are. It has one of the first two, and one of the others. */
export const IDENTITY_FIELDS = [
  'certificate-identity',
  'certificate-identity-regexp',
  'certificate-oidc-issuer',
  'certificate-oidc-issuer-regexp',
] as const;

export type ListedIdentity = Partial<Record<(typeof IDENTITY_FIELDS)[number], string>>;

/** Whether this JSON is meant as a trusted_root.json or as identities, even if it is damaged. */
export function isSigstoreJson(json: string): boolean {
  return /"(certificate_?authorities|tlogs|certificate-(identity|oidc-issuer)(-regexp)?)"\s*:|"application\/vnd\.dev\.sigstore\./i.test(
    json,
  );
}
