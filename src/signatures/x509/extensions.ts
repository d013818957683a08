import { type Bytes, decodeUtf8, toHex } from '../../base/bytes.ts';
import {
  bitsOf,
  booleanOf,
  countOf,
  type Element,
  illFormed,
  octetsOf,
  oidOf,
  onlyElement,
  partsOf,
  TAG,
  take,
} from './asn1.ts';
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

/** The field `[0]` where it holds a plain value. */
const FIRST_VALUE = 0x80;

type ExtensionsByOid = ReadonlyMap<string, { critical: boolean; value: Bytes }>;

/** `wrapped` is the optional field of a certificate or a CRL that holds them. */
export function extensionsIn(wrapped: Element | undefined): ExtensionsByOid {
  const list = wrapped ? partsOf(onlyElement(wrapped.content)) : [];
  const extensions = new Map(
    list.map((extension) => {
      const [id, ...rest] = partsOf(extension);
      const critical = booleanOf(take(rest, TAG.boolean));
      if (rest.length !== 1) throw illFormed();
      return [oidOf(id), { critical, value: octetsOf(rest[0]) }];
    }),
  );
  if (extensions.size !== list.length) throw new Error('an extension appears twice');
  return extensions;
}

export function issuerKeyIdOf(extensions: ExtensionsByOid): string | null {
  const value = extensions.get(OIDS.issuerKeyId)?.value;
  const keyId = value && take(partsOf(onlyElement(value)), FIRST_VALUE);
  return keyId ? toHex(keyId.content) : null;
}

function readNameConstraints(element: Element): NameConstraints {
  const fields = partsOf(element);
  const subtrees = (tag: number): GeneralName[] => {
    const list = take(fields, tag);
    return list ? partsOf(list, tag).map((subtree) => readGeneralName(partsOf(subtree)[0])) : [];
  };
  const constraints = { permitted: subtrees(TAG.first), excluded: subtrees(TAG.second) };
  if (fields.length > 0) throw illFormed();
  return constraints;
}

export function readExtensions(wrapped: Element | undefined): Extensions {
  const extensions = extensionsIn(wrapped);
  function read<T>(name: keyof typeof OIDS, reader: (element: Element) => T): T | null {
    const value = extensions.get(OIDS[name])?.value;
    return value ? reader(onlyElement(value)) : null;
  }
  const basic = read('basicConstraints', partsOf) ?? [];
  const [isAuthority, pathLength] = [booleanOf(take(basic, TAG.boolean)), take(basic, TAG.integer)];
  if (basic.length > 0) throw illFormed();
  const usage = read('keyUsage', (element) => bitsOf(element)[0] ?? 0) ?? 0xff;
  const extended = read('extendedKeyUsage', partsOf)?.map(oidOf) ?? [ANY_PURPOSE];
  const oidcIssuer = read('oidcIssuer', ({ content }) => content) ?? extensions.get(OIDS.rawOidcIssuer)?.value;
  const notUnderstood = [...extensions].flatMap(([oid, { critical }]) => (critical && !UNDERSTOOD.has(oid) ? oid : []));
  // The field `[1]` only inhibits the mapping of policies.
  if (read('policyConstraints', partsOf)?.some(({ tag }) => tag !== FIRST_VALUE + 1)) {
    notUnderstood.push('requireExplicitPolicy');
  }
  return {
    isAuthority,
    pathLength: pathLength ? countOf(pathLength) : Infinity,
    maySignData: (usage & (DIGITAL_SIGNATURE | NON_REPUDIATION)) !== 0,
    maySignCertificates: (usage & KEY_CERT_SIGN) !== 0,
    purposes: (['mail', 'code'] as const).filter((purpose) =>
      extended.some((oid) => oid === ANY_PURPOSE || oid === PURPOSE_OIDS[purpose]),
    ),
    alternativeNames: read('alternativeNames', partsOf)?.map(readGeneralName) ?? [],
    nameConstraints: read('nameConstraints', readNameConstraints),
    keyId: read('keyId', (element) => toHex(octetsOf(element))),
    issuerKeyId: issuerKeyIdOf(extensions),
    oidcIssuer: oidcIssuer ? decodeUtf8(oidcIssuer) : null,
    notUnderstood,
  };
}
