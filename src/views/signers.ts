import type { Audit } from '../audit/result.ts';
import { signerName } from '../audit/signer-names.ts';
import type { Oid } from '../git/repository.ts';
import type { SignatureFormatName, Signer } from '../signatures/check.ts';
import type { Authority, Verdict } from '../trust/ruling.ts';
import { listedCommits, listedTags, noVerdicts } from '../audit/audit-index.ts';
import { perAudit } from '../audit/per-audit.ts';

const NAMES_PER_SIGNER = 3;

export interface SignerRow {
  /** As `signerName` gives it. */
  key: string;
  /** For Sigstore, whom the certificates name. Only a `trusted` verdict bears that out. */
  identity: Signer['identity'] | null;
  /** Its newest object that is not trusted, if it has one. */
  untrustedOid: Oid | null;
  format: SignatureFormatName | null;
  algorithm: string | null;
  /** Whom a list that granted authority takes the signer to be. */
  identities: string[];
  /** Emails in what it signed, which nobody has vouched for. */
  claims: string[];
  authorities: Authority[];
  forge: string | null;
  /** Commits and tags together. */
  verdicts: Record<Verdict, number>;
  commits: number;
  tags: number;
  /** How many of both a transparency log dated. */
  logged: number;
  first: number;
  last: number;
}

function note<Value>(list: Value[], value: Value): void {
  if (list.length < NAMES_PER_SIGNER && !list.includes(value)) list.push(value);
}

function newSigner(key: string, format: SignatureFormatName | null, time: number): SignerRow {
  const lists = { identities: [], claims: [], authorities: [], verdicts: noVerdicts() };
  const unknown = { algorithm: null, forge: null, identity: null, untrustedOid: null };
  return { key, format, ...unknown, ...lists, commits: 0, tags: 0, logged: 0, first: time, last: time };
}

/** Every signer that a signature in scope names, busiest first. */
export const allSigners = perAudit((audit): SignerRow[] => {
  const { history, signatures, rulings } = audit;
  const signers = new Map<string, SignerRow>();
  const tally = (kind: 'commits' | 'tags', at: number, oid: Oid, email: string, time: number): void => {
    const [check, ruling] = [signatures[kind][at] ?? null, rulings[kind][at]!];
    const key = signerName(audit, check);
    if (check === null || key === null) return;
    if (!signers.has(key)) signers.set(key, newSigner(key, check.format, time));
    const signer = signers.get(key)!;
    signer[kind]++;
    if (audit.judge.logEntry(check)?.loggedAt) signer.logged++;
    signer.verdicts[ruling.verdict]++;
    signer.first = Math.min(signer.first, time);
    signer.last = Math.max(signer.last, time);
    signer.forge ??= ruling.forge;
    if (check.status === 'good')
      [signer.algorithm, signer.identity] = [check.signer.algorithm, check.signer.identity ?? null];
    if (ruling.verdict !== 'trusted') signer.untrustedOid ??= oid;
    if (ruling.authority) note(signer.authorities, ruling.authority);
    for (const identity of ruling.grant?.identities ?? []) if (identity !== '*') note(signer.identities, identity);
    if (email !== '') note(signer.claims, email);
  };
  for (const commit of listedCommits(audit)) {
    const [{ email }, time] = [history.committers[commit]!, history.committerTimes[commit]!];
    tally('commits', commit, history.oids[commit]!, email, time);
  }
  for (const tag of listedTags(audit)) {
    const { email = '', time = 0 } = history.tags[tag]!.tagger ?? {};
    tally('tags', tag, history.tags[tag]!.oid, email, time);
  }
  return [...signers.values()].sort((a, b) => b.commits + b.tags - a.commits - a.tags);
});

export function signerRows(audit: Audit, start: number, end: number): { total: number; rows: SignerRow[] } {
  const signers = allSigners(audit);
  return { total: signers.length, rows: signers.slice(start, end) };
}
