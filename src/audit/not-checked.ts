import { count } from '../base/wording.ts';
import { NO_COMMIT } from '../git/history.ts';
import { kindByName } from '../git/ref-kind.ts';
import type { Check } from '../signatures/check.ts';
import { PUBLIC_ROOT_DATE } from '../signatures/sigstore.ts';
import { aboutFoundKeys } from './key-findings.ts';
import type { Judged } from './result.ts';

function aboutChain({ chain, profile, request, coverage }: Judged): string[] {
  if (profile.noChain) return ["The repository's own chain of trust was not followed."];
  if (!request.readsHistory)
    return ["No root is pinned, so the repository's own signers, and any removals, were not read."];
  if (!chain || chain.root === NO_COMMIT) return [];
  const lines = chain.pinned
    ? []
    : ['The root is not pinned, so nothing shows that this is the history that you mean.'];
  const earlier = chain.beforeRoot.reduce((total, before, commit) => total + (before & coverage.inScope[commit]!), 0);
  if (earlier === 0) return lines;
  if (!chain.pinned) return [...lines, `The chain does not cover ${count(earlier, 'commit')} from before its root.`];
  // With the root, as the figures count them.
  return [`The pin takes ${count(earlier + coverage.inScope[chain.root]!, 'commit')} as given, up to the root.`];
}

function aboutScope({ repository, history, profile, request, refs }: Judged): string[] {
  const lines: string[] = [];
  if (profile.range) lines.push('Commits outside the given range were read, but not reported.');
  const left = repository.refs.size - refs.length - request.tagsBeside.length;
  if (left > 0 && !profile.range) lines.push(`${count(left, 'ref')} of the repository lay outside the scope.`);
  if (request.tagsUnread > 0) {
    lines.push(`To save requests, ${count(request.tagsUnread, 'tag')} went unread, which may lie on the same commit.`);
  }
  const annotated = new Set(history.tags.flatMap((tag) => tag.refs));
  const lightweight = refs.filter((ref) => kindByName(ref) === 'tag' && !annotated.has(ref)).length;
  if (lightweight > 0) lines.push(`Who made ${count(lightweight, 'lightweight tag')}: such a tag cannot be signed.`);
  return lines;
}

function aboutSignatures({ signatures, rulings, coverage, profile }: Judged): string[] {
  const lines: string[] = [];
  let [unverifiable, uncounted, hasX509] = [0, 0, false];
  const look = (kind: 'commits' | 'tags', inScope: Uint8Array, counted: Uint8Array): void =>
    rulings[kind].forEach(({ verdict }, at) => {
      if (counted[at] && verdict === 'unverifiable') unverifiable++;
      else if (inScope[at] && verdict === 'unverifiable') uncounted++;
      if (inScope[at] && verdict === 'trusted' && signatures[kind][at]?.format === 'x509') hasX509 = true;
    });
  look('commits', coverage.inScope, coverage.counted);
  look('tags', coverage.tagInScope, coverage.tagCounted);
  if (unverifiable > 0) lines.push(`${count(unverifiable, 'signature')} could not be checked.`);
  if (uncounted > 0)
    lines.push(`${count(uncounted, 'signature that does', 'signatures that do')} not count could not be checked.`);
  if (hasX509) {
    const hasList = profile.keys.some((key) => key.item.kind === 'x509-crl');
    lines.push(
      `X.509 revocation was not checked${hasList ? ' beyond the CRLs that were given' : ': no CRL was given'}.`,
    );
  }
  return lines;
}

/** A revocation certificate names a primary key, and only a copy of that key shows which subkeys are its own. */
function aboutLoneRevocations({ profile, signatures }: Judged): string[] {
  const held = profile.keys.flatMap(({ item }) => (item.kind === 'openpgp-key' ? (item.fingerprint ?? []) : []));
  const issuers = profile.keys.flatMap(({ item }) =>
    item.kind === 'openpgp-revocation' ? (item.fingerprint ?? []) : [],
  );
  const lone = [...new Set(issuers)].filter((id) => !held.some((key) => key.endsWith(id) || key.startsWith(id)));
  const isOpenPgp = (check: Check | null): boolean => check?.format === 'openpgp';
  if (lone.length === 0 || !(signatures.commits.some(isOpenPgp) || signatures.tags.some(isOpenPgp))) return [];
  return lone.map(
    (id) =>
      `The revocation by key ${id} came without that key, so it could not be tied to any subkey that the repository does not show. Give your own copy of the key as well.`,
  );
}

function aboutSigstore({ profile }: Judged): string[] {
  if (!profile.keys.some(({ item, role }) => item.kind === 'sigstore-identity' && role === 'trusted')) return [];
  return [
    `Sigstore's public root is the built-in copy of ${PUBLIC_ROOT_DATE}. Later changes to it, and certificate transparency, were not checked.`,
  ];
}

function aboutTimes({ signatures, judge, coverage }: Judged): string {
  const loggedAmong = (kind: 'commits' | 'tags', inScope: Uint8Array): number =>
    signatures[kind].filter((check, at) => inScope[at] && judge.logEntry(check)?.loggedAt).length;
  const logged = loggedAmong('commits', coverage.inScope) + loggedAmong('tags', coverage.tagInScope);
  const except = logged > 0 ? `, except for ${count(logged, 'signature')} that a transparency log dated` : '';
  return `Times are what the signers claimed${except}, and the source may have withheld newer commits.`;
}

/** What a reader of the result must not take as shown. */
export function notChecked(judged: Judged): string[] {
  return [
    ...aboutChain(judged),
    ...aboutScope(judged),
    ...aboutSignatures(judged),
    ...aboutFoundKeys(judged),
    ...aboutLoneRevocations(judged),
    ...aboutSigstore(judged),
    aboutTimes(judged),
  ];
}
