import { utcTime } from '../../base/wording.ts';
import { moreTelling, type Refusal, refusal, type SigningContext } from '../format.ts';
import type { Certificate } from './credential.ts';
import { matchesList, matchesPattern, namesIn } from './patterns.ts';
import type { SignersLine } from './signers-line.ts';
import { quoted } from './wire.ts';

/** Matching costs up to the bytes of the names times the bytes of the patterns, and a hostile file chooses both. */
const MATCHING_BUDGET = 2 ** 28;

export type Moment = Pick<SigningContext, 'time' | 'latestTime'>;

/** The `-n` and `-I` of `ssh-keygen -Y verify`. Without a principal, any that git would find will do. */
export interface Purpose {
  namespace: string;
  principal?: string;
}

/** The lines that let a signer sign, each with the pattern list of the names that it may sign under. */
export type Permits = { line: SignersLine; names: string }[];

function outsideWindow(subject: string, from: number | null, until: number | null, at: Moment): Refusal | null {
  if (from !== null && at.time < from) {
    return refusal('outside-validity', `${subject} is valid only from ${utcTime(from)}.`);
  }
  if (until !== null && at.latestTime > until) {
    return refusal('outside-validity', `${subject} was valid only until ${utcTime(until)}.`);
  }
  return null;
}

export function certificateFault(certificate: Certificate, at: Moment): Refusal | null {
  return (
    outsideWindow('The certificate', certificate.validFrom, certificate.validUntil, at) ??
    (certificate.forUser ? null : refusal('not-for-signing', 'The certificate is for a host, not for a user.'))
  );
}

function namespaceFault({ options }: SignersLine, namespace: string): Refusal | null {
  if (options.namespaces === null || matchesList(namespace, options.namespaces)) return null;
  const detail = `The key is listed for the namespaces ${quoted(options.namespaces)}, which exclude "${namespace}".`;
  return refusal('wrong-namespace', detail);
}

/** The principals that `ssh-keygen -Y find-principals` would print for this line. It ignores namespaces. */
function findPrincipals(line: SignersLine, certificate: Certificate | null, at: Moment): string[] | Refusal {
  const untimely = outsideWindow('The key', line.options.validAfter, line.options.validBefore, at);
  if (untimely) return untimely;
  if (!line.options.certAuthority || !certificate) return namesIn(line.principals);
  const fault = certificateFault(certificate, at);
  const found = namesIn(line.principals).flatMap((pattern) =>
    certificate.principals.filter((name) => name !== '' && matchesPattern(name, pattern)),
  );
  if (found.length > 0) return fault ?? namesIn(found.join(',')).flatMap((name) => name.split('\n').filter(Boolean));
  return fault ? moreTelling(fault, nameFault(line, certificate)) : nameFault(line, certificate);
}

function nameFault(line: SignersLine, certificate: Certificate | null): Refusal {
  const allowed = quoted(line.principals);
  if (!line.options.certAuthority || !certificate) {
    return refusal('identity-mismatch', `The key is listed for the principals ${allowed}, which match nobody.`);
  }
  const named = certificate.principals.length > 0 ? quoted(certificate.principals.join(',')) : 'nobody';
  return refusal('identity-mismatch', `The certificate names ${named}, and its authority vouches only for ${allowed}.`);
}

function isUsable({ line, names }: Permits[number]): boolean {
  return namesIn(names).some((name) => matchesList(name, line.principals));
}

function lengthOf(texts: readonly string[]): number {
  return texts.reduce((total, text) => total + text.length + 1, 0);
}

/**
 * git's two steps, over the lines that name a signer's key or its authority. First it takes the principals of the first
 * line that is valid at the time. Then it looks for any line that lets one of those sign in the namespace.
 * A `purpose` that names its principal skips the first step.
 */
export function authorise(
  lines: readonly SignersLine[],
  certificate: Certificate | null,
  { namespace, principal }: Purpose,
  at: Moment,
): Permits | Refusal {
  const patterns = lines.map((line) => line.principals);
  const longest = patterns.reduce((most, list) => Math.max(most, list.length), lengthOf(certificate?.principals ?? []));
  if (longest * lengthOf(patterns) > MATCHING_BUDGET) {
    return refusal('not-listed', 'The lines for this key hold too many principals to be matched.');
  }

  const found = lines.map((line) => findPrincipals(line, certificate, at));
  const tried = principal === undefined ? [...new Set(found.find((names) => Array.isArray(names)))] : [principal];
  const permits: Permits = [];
  const faults: Refusal[] = [];
  let matched = false;
  lines.forEach((line, position) => {
    const own = found[position]!;
    const foreign = namespaceFault(line, namespace);
    if (!Array.isArray(own)) faults.push(own);
    if (foreign) faults.push(foreign);
    if (foreign || !Array.isArray(own)) return;
    const certified = line.options.certAuthority ? certificate?.principals : undefined;
    const admits = (name: string): boolean => (certified?.includes(name) ?? true) && matchesList(name, line.principals);
    matched ||= tried.some(admits);
    permits.push({ line, names: certified?.filter(admits).join(',') ?? line.principals });
  });
  if (matched) return permits;

  const mostTelling = (fallback: Refusal): Refusal => (faults.length > 0 ? faults.reduce(moreTelling) : fallback);
  if (principal !== undefined) {
    return mostTelling(refusal('identity-mismatch', `The key is not listed for ${quoted(principal)}.`));
  }
  if (!permits.some(isUsable)) return mostTelling(nameFault(lines[0]!, certificate));
  const first = lines[found.findIndex((names) => Array.isArray(names))]!;
  const { reason, detail } = namespaceFault(first, namespace) ?? nameFault(first, certificate);
  return refusal(reason, `${detail} A later line would allow it, but git tries only the principals of the first.`);
}
