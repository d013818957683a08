import type { AsnType } from 'asn1js';
import { BasicConstraints, type Extension } from 'pkijs';
import { type Bytes, decodeUtf8, toHex } from '../../base/bytes.ts';
import { bitsOf, childrenOf, contentOf, decode, octetsOf, oidOf, tagOf } from './asn1.ts';
import type { NameConstraints } from './name-constraints.ts';
import { type GeneralName, readGeneralName } from './names.ts';

export type Purpose = 'mail' | 'code';

/** What a certificate's extensions say. A restriction that is absent restricts nothing. */
export interface Extensions {
  isAuthority: boolean;
  /** How many authorities may follow this one in a path. */
  pathLength: number;
  maySignData: boolean;
  maySignCertificates: boolean;
  /** What its extended key usage leaves of the purposes that a commit may be signed under. */
  purposes: Purpose[];
  alternativeNames: GeneralName[];
  nameConstraints: NameConstraints | null;
  keyId: string | null;
  issuerKeyId: string | null;
  /** Who told Sigstore's CA that the identity is true. */
  oidcIssuer: string | null;
  /** Extensions that must be understood and are not. No path may hold such a certificate. */
  notUnderstood: string[];
}

const OIDS = {
  keyId: '2.5.29.14',
  keyUsage: '2.5.29.15',
  alternativeNames: '2.5.29.17',
  basicConstraints: '2.5.29.19',
  nameConstraints: '2.5.29.30',
  issuerKeyId: '2.5.29.35',
  policyConstraints: '2.5.29.36',
  extendedKeyUsage: '2.5.29.37',
  rawOidcIssuer: '1.3.6.1.4.1.57264.1.1',
  oidcIssuer: '1.3.6.1.4.1.57264.1.8',
};
/** Where CRLs are published, and three about policies, which bind nobody until a policy is required. */
const HARMLESS = ['2.5.29.31', '2.5.29.32', '2.5.29.33', '2.5.29.54'];
const UNDERSTOOD = new Set([...Object.values(OIDS), ...HARMLESS]);

const ANY_PURPOSE = '2.5.29.37.0';
const PURPOSE_OIDS: Record<Purpose, string> = { mail: '1.3.6.1.5.5.7.3.4', code: '1.3.6.1.5.5.7.3.3' };
const [DIGITAL_SIGNATURE, NON_REPUDIATION, KEY_CERT_SIGN] = [0x80, 0x40, 0x04];

/** pkijs's own `parsedValue` turns an unreadable restriction into an empty one, so values are read here. */
export function extensionValues(extensions: readonly Extension[]): Map<string, Bytes> {
  const values = new Map(extensions.map(({ extnID, extnValue }) => [extnID, octetsOf(extnValue)]));
  if (values.size !== extensions.length) throw new Error('an extension appears twice');
  return values;
}

function field(node: AsnType, tag: number): AsnType | undefined {
  return childrenOf(node).find((child) => tagOf(child) === tag);
}

export function issuerKeyIdOf(values: ReadonlyMap<string, Bytes>): string | null {
  const value = values.get(OIDS.issuerKeyId);
  const keyId = value && field(decode(value), 0);
  return keyId ? toHex(contentOf(keyId)) : null;
}

function readNameConstraints(node: AsnType): NameConstraints {
  const subtrees = (tag: number): GeneralName[] => {
    const list = field(node, tag);
    return list ? childrenOf(list).map((subtree) => readGeneralName(childrenOf(subtree)[0])) : [];
  };
  return { permitted: subtrees(0), excluded: subtrees(1) };
}

function readPathLength({ pathLenConstraint = Infinity }: BasicConstraints): number {
  return typeof pathLenConstraint === 'number' ? pathLenConstraint : Number(pathLenConstraint.toBigInt());
}

export function readExtensions(extensions: readonly Extension[]): Extensions {
  const values = extensionValues(extensions);
  function read<T>(name: keyof typeof OIDS, reader: (node: AsnType) => T): T | null {
    const value = values.get(OIDS[name]);
    return value ? reader(decode(value)) : null;
  }
  const basic = read('basicConstraints', (schema) => new BasicConstraints({ schema })) ?? new BasicConstraints();
  const usage = read('keyUsage', (node) => bitsOf(node)[0] ?? 0) ?? 0xff;
  const extended = read('extendedKeyUsage', (node) => childrenOf(node).map(oidOf)) ?? [ANY_PURPOSE];
  const oidcIssuer = read('oidcIssuer', contentOf) ?? values.get(OIDS.rawOidcIssuer);
  const notUnderstood = extensions
    .filter((one) => one.critical && !UNDERSTOOD.has(one.extnID))
    .map((one) => one.extnID);
  if (read('policyConstraints', (node) => field(node, 0))) notUnderstood.push('requireExplicitPolicy');
  return {
    isAuthority: basic.cA,
    pathLength: readPathLength(basic),
    maySignData: (usage & (DIGITAL_SIGNATURE | NON_REPUDIATION)) !== 0,
    maySignCertificates: (usage & KEY_CERT_SIGN) !== 0,
    purposes: (['mail', 'code'] as const).filter((purpose) =>
      extended.some((oid) => oid === ANY_PURPOSE || oid === PURPOSE_OIDS[purpose]),
    ),
    alternativeNames: read('alternativeNames', (node) => childrenOf(node).map(readGeneralName)) ?? [],
    nameConstraints: read('nameConstraints', readNameConstraints),
    keyId: read('keyId', (node) => toHex(octetsOf(node))),
    issuerKeyId: issuerKeyIdOf(values),
    oidcIssuer: oidcIssuer ? decodeUtf8(oidcIssuer) : null,
    notUnderstood,
  };
}
