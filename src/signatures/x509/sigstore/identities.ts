import { compilePattern, type Pattern } from '../../../base/pattern.ts';
import { IDENTITY_FIELDS, type ListedIdentity } from '../../sigstore.ts';
import { accountsOf, type Certificate } from '../certificate.ts';

/** An identity and its issuer, as the auditor listed them. */
export interface Identity {
  fields: ListedIdentity;
  /** For people. */
  name: string;
  issuer: string;
  /** Whether a certificate names both. That says nothing of who issued the certificate. */
  isNamedBy(certificate: Certificate): boolean;
}

async function matcherOf(
  fields: ListedIdentity,
  name: 'certificate-identity' | 'certificate-oidc-issuer',
): Promise<[shown: string, matches: Pattern]> {
  const [exact, source] = [fields[name], fields[`${name}-regexp`]];
  if (exact !== undefined && source === undefined) return [exact, (text) => text === exact];
  if (exact !== undefined || source === undefined) throw new Error(`it needs either ${name} or ${name}-regexp`);
  const pattern = await compilePattern(source, 'whole');
  if (typeof pattern !== 'function') throw new Error(`${name}-regexp: ${pattern.problem.replace(/\.$/, '')}`);
  return [`/${source}/`, pattern];
}

/** Throws on an unknown field too: it may be a further condition, which must not be dropped. */
export async function readIdentity(json: unknown): Promise<Identity> {
  const given = Object(json) as Record<string, unknown>;
  const unknown = Object.keys(given).find((name) => !IDENTITY_FIELDS.some((known) => known === name));
  if (unknown !== undefined) throw new Error(`"${unknown.slice(0, 60)}" is not one of ${IDENTITY_FIELDS.join(', ')}`);
  const fields: ListedIdentity = {};
  for (const name of IDENTITY_FIELDS.filter((known) => known in given)) {
    const value = given[name];
    if (typeof value !== 'string' || value.trim() === '') throw new Error(`${name} is empty, or is not text`);
    fields[name] = value;
  }
  const [name, isName] = await matcherOf(fields, 'certificate-identity');
  const [issuer, isIssuer] = await matcherOf(fields, 'certificate-oidc-issuer');
  const isNamedBy = (certificate: Certificate): boolean =>
    certificate.oidcIssuer !== null && isIssuer(certificate.oidcIssuer) && accountsOf(certificate).some(isName);
  return { fields, name, issuer, isNamedBy };
}
