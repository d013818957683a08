import { utcTime } from '../../base/wording.ts';
import type { GoodSignature } from '../check.ts';
import { type LogOutcome, type SigningContext, UNTRUSTED_REASONS, type UntrustedReason } from '../format.ts';
import { accountsOf } from './certificate.ts';
import { foldCase } from './names.ts';
import type { Path } from './paths.ts';
import type { SignerPaths } from './signer-paths.ts';
import { isWithin } from './sigstore/trusted-root.ts';
import type { TrustStore } from './trust-store.ts';

/** All that can be said of a signer without looking at a particular commit. */
export interface PreparedSigner extends SignerPaths, Pick<TrustStore, 'periods'> {
  /** Null unless the certificate names an OIDC issuer and the auditor lists identities. */
  isListed: boolean | null;
  logEntry: LogOutcome | null;
}

export interface Case {
  signer: PreparedSigner;
  path: Path;
  signedAt: number | null;
  context: SigningContext;
}

export interface Requirement {
  label: string;
  reason: UntrustedReason;
  /** Absent where it always does. */
  applies?(signer: PreparedSigner): boolean;
  /** What is wrong, in a sentence that is the same for every commit with that fault; null if it is met. */
  fault(found: Case): string | null;
  /** What is said when it is met. */
  met(found: Case): string;
}

/** Never a certificate's own start, which would keep a ten-minute certificate valid for ever. */
export function signingTime({ signer, signedAt, context }: Case): number {
  return signer.logEntry?.loggedAt ?? signedAt ?? context.time;
}

function validityFault(found: Case): string | null {
  const time = signingTime(found);
  const lapsed = found.path.find(({ notBefore, notAfter }) => !(notBefore <= time && time <= notAfter));
  if (!lapsed) {
    const idle = found.path.find((one) =>
      found.signer.periods.get(one.key.id)?.every((period) => !isWithin(period, time)),
    );
    return idle ? `By its Sigstore root, the authority ${idle.title} was not in use at the signing time.` : null;
  }
  return time < lapsed.notBefore
    ? `It was signed before the certificate of ${lapsed.title} became valid, at ${utcTime(lapsed.notBefore)}.`
    : `It was signed after the certificate of ${lapsed.title} expired, at ${utcTime(lapsed.notAfter)}.`;
}

function emailFault({ path, context }: Case): string | null {
  const { emails } = path[0]!;
  if (emails.some((email) => foldCase(email) === foldCase(context.email))) return null;
  return `The certificate is for ${emails.join(', ') || 'no email address'}, not for ${context.email || 'an empty one'}.`;
}

/** An authority's extended key usage limits everything beneath it, as in OpenSSL. */
function purposesOf(path: Path): string[] {
  return path[0]!.purposes.filter((purpose) => path.every(({ purposes }) => purposes.includes(purpose)));
}

function usageFault({ path }: Case): string | null {
  const leaf = path[0]!;
  if (!leaf.maySignData) return "The certificate's key usage does not allow digital signatures.";
  if (purposesOf(path).length > 0) return null;
  const whose = leaf.purposes.length === 0 ? 'the certificate' : 'an authority above the certificate';
  return `The extended key usage of ${whose} does not let it sign mail or code.`;
}

function identityOf({ path }: Case): string {
  return `${accountsOf(path[0]!).join(', ') || 'no name'}, confirmed by ${path[0]!.oidcIssuer}`;
}

function pathFault(found: Case): string | null {
  const { pathFault, isListed } = found.signer;
  if (pathFault === null || isListed !== null || found.path[0]!.oidcIssuer === null) return pathFault;
  return `Its Sigstore certificate claims to be for ${identityOf(found)}. No identity is listed as trusted.`;
}

/** GitLab's rule, in the order of the reasons. A list of identities replaces its rule on the email. */
const REQUIREMENTS: readonly Requirement[] = [
  {
    label: 'Not revoked',
    reason: 'revoked',
    fault: ({ signer }) => signer.revoked,
    met: () => 'No certificate of the path is on a CRL of its issuer.',
  },
  {
    label: 'Valid at the signing time',
    reason: 'outside-validity',
    fault: validityFault,
    met: (found) => `Every certificate of the path was valid at ${utcTime(signingTime(found))}.`,
  },
  {
    label: 'Signed no earlier than made',
    reason: 'outside-validity',
    fault: (found) =>
      signingTime(found) >= found.context.time ? null : "The signing time is earlier than the commit's or tag's own.",
    met: ({ context }) => `The signing time is not before the commit's or tag's own, ${utcTime(context.time)}.`,
  },
  {
    label: 'Email matches',
    reason: 'identity-mismatch',
    applies: ({ isListed }) => isListed === null,
    fault: emailFault,
    met: ({ context }) => `${context.email} is among the certificate's emails.`,
  },
  {
    label: 'Key usage',
    reason: 'not-for-signing',
    fault: usageFault,
    met: ({ path }) => `The certificate may sign ${purposesOf(path).join(' and ')}.`,
  },
  {
    label: 'Path to a trusted certificate',
    reason: 'not-listed',
    fault: pathFault,
    met: ({ path }) =>
      path.length === 1
        ? "The signer's own certificate is trusted."
        : `It leads to ${path.at(-1)!.title}, which is trusted.`,
  },
  {
    label: 'Listed identity',
    reason: 'not-listed',
    applies: ({ isListed }) => isListed !== null,
    fault: (found) =>
      found.signer.isListed ? null : `The certificate is for ${identityOf(found)}, which is not listed.`,
    met: (found) => `The certificate is for ${identityOf(found)}, which is listed.`,
  },
];

/** A signature is trusted if one path meets all of these. */
export function requirementsFor(signer: PreparedSigner): Requirement[] {
  return REQUIREMENTS.filter((requirement) => requirement.applies?.(signer) ?? true);
}

export interface Assessment {
  found: Case;
  /** The first requirement that it fails. */
  failure: { reason: UntrustedReason; detail: string } | null;
}

function assessPath(found: Case): Assessment {
  for (const { reason, fault } of requirementsFor(found.signer)) {
    const detail = fault(found);
    if (detail !== null) return { found, failure: { reason, detail } };
  }
  return { found, failure: null };
}

/** Goes by the path that meets the most requirements, counted from the first. */
export function assess(signer: PreparedSigner, { signedAt }: GoodSignature, context: SigningContext): Assessment {
  const rank = ({ failure }: Assessment): number => (failure ? UNTRUSTED_REASONS.indexOf(failure.reason) : Infinity);
  return signer.paths
    .map((path) => assessPath({ signer, path, signedAt, context }))
    .reduce((best, other) => (rank(other) > rank(best) ? other : best));
}
