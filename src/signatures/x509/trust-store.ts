import type { KeyringKeys } from '../format.ts';
import type { KeyItem } from '../key-item.ts';
import type { Certificate } from './certificate.ts';
import { bySubject } from './issuers.ts';
import { certificateOf, crlOf } from './items.ts';
import type { Revocations } from './revocation.ts';
import type { Identity } from './sigstore/identities.ts';
import { identitiesAmong, rootsAmong } from './sigstore/items.ts';
import { publicRoot } from './sigstore/public-root.ts';
import type { Period, TransparencyLog, TrustedRoot } from './sigstore/trusted-root.ts';

/** The auditor's certificates and CRLs. Equal certificates are one object. */
export interface TrustStore {
  trusted: ReadonlySet<Certificate>;
  /** All of them, whatever their role. */
  bySubject: ReadonlyMap<string, Certificate[]>;
  revocations: Revocations;
  /** When an authority may be relied on, if only a Sigstore root speaks for it. By key: a signer can enclose another copy. */
  periods: ReadonlyMap<string, Period[]>;
}

/** All that the auditor's X.509 keys say. */
export interface Trust {
  own: TrustStore;
  /** For a certificate that names an OIDC issuer, once identities are listed: `own` and Sigstore's public root. */
  withPublicRoot: TrustStore;
  listed: Identity[];
  revokedIdentities: Identity[];
  logs: TransparencyLog[];
  /** The keys of Sigstore's public CA. Its oldest certificates name no issuer, and went to all who asked just the same. */
  publicCaKeys: ReadonlySet<string>;
  /** The one object for a certificate that a store holds, by its base64. */
  held: ReadonlyMap<string, Certificate>;
}

function certificatesIn(roots: readonly TrustedRoot[]): Certificate[] {
  return roots.flatMap(({ authorities }) => authorities.flatMap(({ chain }) => chain));
}

async function readRole(
  given: readonly KeyItem[],
): Promise<{ plain: Certificate[]; roots: TrustedRoot[]; identities: Identity[] }> {
  // In a fixed order, so that the same keys give the same path however they were added.
  const items = given.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  return {
    plain: await Promise.all(items.filter(({ kind }) => kind === 'x509-certificate').map(certificateOf)),
    roots: await rootsAmong(items),
    identities: await identitiesAmong(items),
  };
}

export async function readTrust(keys: KeyringKeys): Promise<Trust> {
  const [trusted, known, revoked] = [
    await readRole(keys.trusted),
    await readRole(keys.known),
    await readRole(keys.revoked),
  ];
  const builtIn = await publicRoot();
  const held = new Map<string, Certificate>();
  const hold = (one: Certificate): Certificate => held.get(one.base64) ?? held.set(one.base64, one).get(one.base64)!;
  const revocations = {
    // A CRL can only take trust away, so it applies whatever role it was given.
    crls: [...keys.trusted, ...keys.known, ...keys.revoked]
      .filter(({ kind }) => kind === 'x509-crl')
      .sort((a, b) => (a.id < b.id ? -1 : 1))
      .map(crlOf),
    keys: new Set([...revoked.plain, ...certificatesIn(revoked.roots)].map(({ key }) => key.id)),
  };

  function storeWith(roots: readonly TrustedRoot[]): TrustStore {
    const plain = new Set(trusted.plain.map(hold));
    const [anchors, periods] = [new Set(plain), new Map<string, Period[]>()];
    for (const { chain, period } of roots.flatMap(({ authorities }) => authorities)) {
      anchors.add(hold(chain.at(-1)!));
      for (const { key } of chain) periods.set(key.id, [...(periods.get(key.id) ?? []), period]);
    }
    for (const { key } of plain) periods.delete(key.id);
    const all = [
      ...plain,
      ...known.plain,
      ...revoked.plain,
      ...certificatesIn([...roots, ...known.roots, ...revoked.roots]),
    ];
    return { trusted: anchors, bySubject: bySubject(new Set(all.map(hold))), revocations, periods };
  }

  const revokedLogs = new Set(revoked.roots.flatMap(({ logs }) => logs.map(({ key }) => key.id)));
  // The auditor's own root may be newer, and may have ended what the built-in one leaves open.
  const ownLogs = trusted.roots.flatMap(({ logs }) => logs);
  const ownKeys = new Set([...ownLogs, ...certificatesIn(trusted.roots)].map(({ key }) => key.id));
  const rest = {
    logs: builtIn.logs.filter(({ key }) => !ownKeys.has(key.id)),
    authorities: builtIn.authorities.filter(({ chain }) => !ownKeys.has(chain[0]!.key.id)),
  };
  return {
    own: storeWith(trusted.roots),
    withPublicRoot: storeWith([...trusted.roots, rest]),
    listed: trusted.identities,
    revokedIdentities: revoked.identities,
    logs: [...ownLogs, ...rest.logs].filter(({ key }) => !revokedLogs.has(key.id)),
    publicCaKeys: new Set(certificatesIn([builtIn]).map(({ key }) => key.id)),
    held,
  };
}
