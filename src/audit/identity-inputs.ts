import { encodeUtf8 } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import type { ListedIdentity } from '../signatures/sigstore.ts';
import { readKeyFile } from '../trust/keys/read-key-file.ts';

/** gitsign's four flags: who counts, and the one issuer on whose word. */
export interface IdentityInputs {
  certificateIdentity?: string | string[];
  certificateIdentityRegexp?: string | string[];
  certificateOidcIssuer?: string | null;
  certificateOidcIssuerRegexp?: string | null;
}

const ISSUER_HINT =
  'Give certificate-oidc-issuer or certificate-oidc-issuer-regexp, such as https://accounts.google.com. Put identities of several issuers in a profile.';

function valuesFor(field: keyof ListedIdentity, given: string | string[] | null | undefined): ListedIdentity[] {
  return [given ?? []].flat().map((value) => ({ [field]: value }));
}

/** One item for each identity, with its issuer. Throws a `SigtrailError` if either is given without the other. */
export async function identityItems(inputs: IdentityInputs): Promise<KeyItem[]> {
  const identities = [
    ...valuesFor('certificate-identity', inputs.certificateIdentity),
    ...valuesFor('certificate-identity-regexp', inputs.certificateIdentityRegexp),
  ];
  const issuers = [
    ...valuesFor('certificate-oidc-issuer', inputs.certificateOidcIssuer),
    ...valuesFor('certificate-oidc-issuer-regexp', inputs.certificateOidcIssuerRegexp),
  ];
  if (identities.length + issuers.length === 0) return [];
  if (identities.length === 0) {
    const hint = 'Give certificate-identity or certificate-identity-regexp too.';
    throw new SigtrailError('bad-argument', 'An OIDC issuer was given, but no identity.', hint);
  }
  if (issuers.length !== 1) {
    const given = issuers.length === 0 ? 'none was' : 'several were';
    throw new SigtrailError(
      'bad-argument',
      `An identity counts only with its OIDC issuer, and ${given} given.`,
      ISSUER_HINT,
    );
  }
  const pairs = identities.map((identity) => ({ ...identity, ...issuers[0] }));
  const { items, problems } = await readKeyFile(encodeUtf8(JSON.stringify(pairs)));
  if (problems[0]) throw new SigtrailError('bad-argument', problems[0].message, 'Correct it.');
  return items;
}
