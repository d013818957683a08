import type { Audit } from '../audit/result.ts';
import { type Bytes, decodeUtf8 } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Finding } from '../base/finding.ts';
import { messageOfCommit, readCommit } from '../git/commit.ts';
import { hasTimestamp, type SignedBytes } from '../git/headers.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import { type Ident } from '../git/ident.ts';
import { type Oid, readTyped } from '../git/repository.ts';
import { parseTag } from '../git/tag.ts';
import { type Check, keyOf, type SignatureFormatName } from '../signatures/check.ts';
import type { Explanation, SigningContext } from '../signatures/format.ts';
import { commitContext, tagContext } from '../trust/context.ts';
import type { Ruling } from '../trust/ruling.ts';
import { findingsByObject, keysEverListed, refsByCommit } from '../audit/audit-index.ts';
import { confirmSteps, type Step } from './confirm.ts';
import { type Aside, commitAside, tagAside, type Voucher, voucherOf } from './exemption.ts';

/** No page can usefully show more of one object's parents, refs, findings or mergetags. */
const MOST_LISTED = 100;
const MOST_TEXT_BYTES = 100_000;

const TIMESTAMP: Explanation = {
  label: 'Timestamp',
  outcome: 'unchecked',
  detail: 'An OpenTimestamps proof is present. It was not checked, which takes a Bitcoin node, and changes no verdict.',
};

/** A verdict with all that is known of its signature. */
export interface Grounds extends Pick<Ruling, 'verdict' | 'reason' | 'detail' | 'authority' | 'forge'> {
  format: SignatureFormatName | null;
  key: string | null;
  /** Whether the chain lists the key at some point. */
  everListed: boolean;
  algorithm: string | null;
  /** Whom the list that granted authority takes the signer to be. */
  identities: readonly string[];
  lines: Explanation[];
}

export interface ObjectDetail {
  kind: 'commit' | 'tag';
  oid: Oid;
  subject: string;
  message: string;
  people: (Ident & { role: 'Author' | 'Committer' | 'Tagger' })[];
  /** A commit's parents, or a tag's target. */
  pointsAt: Oid[];
  refs: string[];
  grounds: Grounds;
  /** Why the verdict does not decide the result, if it does not. */
  aside: Aside | null;
  voucher: Voucher | null;
  mergetags: { name: string; target: Oid | null; grounds: Grounds }[];
  findings: Finding[];
  signed: { payload: string; signature: string } | null;
  steps: Step[];
}

function textOf(bytes: Bytes): string {
  return decodeUtf8(bytes.subarray(0, MOST_TEXT_BYTES));
}

/** In a chain, a retirement is held against what an object builds on, and the explanation must say the same. */
function asRuled({ chain }: Audit, { reason }: Ruling, context: SigningContext, commit: CommitIndex): SigningContext {
  if (!chain || reason !== 'revoked') return context;
  return { ...context, latestTime: Math.max(context.time, chain.latestTimeAt(commit)) };
}

function groundsOf(
  audit: Audit,
  ruling: Ruling,
  check: Check | null,
  context: SigningContext,
  signed: SignedBytes | null,
): Grounds {
  const { verdict, reason, detail, authority, forge, grant } = ruling;
  const good = check?.status === 'good' ? check : null;
  return {
    verdict,
    reason,
    detail,
    authority,
    forge,
    format: check?.format ?? null,
    key: keyOf(check),
    everListed: keysEverListed(audit).has(keyOf(check)),
    algorithm: good?.signer.algorithm ?? null,
    identities: grant?.identities.filter((identity) => identity !== '*').slice(0, MOST_LISTED) ?? [],
    lines: [
      ...(good ? audit.judge.explain(good, context) : []),
      ...(signed && hasTimestamp(signed.signature) ? [TIMESTAMP] : []),
    ],
  };
}

function common(audit: Audit, oid: Oid, signed: SignedBytes | null): Pick<ObjectDetail, 'oid' | 'findings' | 'signed'> {
  return {
    oid,
    findings: findingsByObject(audit).get(oid)?.slice(0, MOST_LISTED) ?? [],
    signed: signed && { payload: textOf(signed.payload), signature: textOf(signed.signature) },
  };
}

async function commitDetail(audit: Audit, index: CommitIndex): Promise<ObjectDetail> {
  const { history, repository, rulings, signatures } = audit;
  const oid = history.oids[index]!;
  const commit = await readCommit(repository, oid);
  const [ruling, check, context] = [
    rulings.commits[index]!,
    signatures.commits[index] ?? null,
    commitContext(history, index),
  ];
  const mergetags = commit.mergetags.slice(0, MOST_LISTED).map((body, at) => {
    const tag = parseTag(body, repository.hash);
    const tagCheck = signatures.mergetags.get(index)![at] ?? null;
    const grounds = groundsOf(audit, rulings.mergetags.get(index)![at]!, tagCheck, tagContext(tag), tag.signed);
    return { name: tag.name, target: tag.target, grounds };
  });
  return {
    kind: 'commit',
    ...common(audit, oid, commit.signed),
    subject: commit.subject,
    message: messageOfCommit(commit).slice(0, MOST_TEXT_BYTES),
    people: [
      { role: 'Author', ...commit.author },
      { role: 'Committer', ...commit.committer },
    ],
    pointsAt: commit.parents.slice(0, MOST_LISTED),
    refs: refsByCommit(audit).get(index)?.slice(0, MOST_LISTED) ?? [],
    grounds: groundsOf(audit, ruling, check, asRuled(audit, ruling, context, index), commit.signed),
    aside: commitAside(audit, index),
    voucher: voucherOf(audit, index),
    mergetags,
    steps: confirmSteps(audit, { kind: 'commit', oid, commit: index, signed: commit.signed, ruling, check, context }),
  };
}

async function tagDetail(audit: Audit, position: number): Promise<ObjectDetail> {
  const { history, repository } = audit;
  const { oid, refs, commit } = history.tags[position]!;
  const tag = parseTag(await readTyped(repository.objects, oid, 'tag'), repository.hash);
  const [ruling, check, context] = [
    audit.rulings.tags[position]!,
    audit.signatures.tags[position] ?? null,
    tagContext(tag),
  ];
  return {
    kind: 'tag',
    ...common(audit, oid, tag.signed),
    subject: tag.name,
    message: textOf(tag.messageBytes),
    people: tag.tagger ? [{ role: 'Tagger', ...tag.tagger }] : [],
    pointsAt: tag.target ? [tag.target] : [],
    refs: refs.slice(0, MOST_LISTED),
    grounds: groundsOf(audit, ruling, check, asRuled(audit, ruling, context, commit), tag.signed),
    aside: tagAside(audit, position),
    voucher: null,
    mergetags: [],
    steps: confirmSteps(audit, { kind: 'tag', oid, commit, signed: tag.signed, ruling, check, context }),
  };
}

export async function objectDetail(audit: Audit, oid: string): Promise<ObjectDetail> {
  const commit = audit.history.indexOf(oid);
  if (commit !== NO_COMMIT) return commitDetail(audit, commit);
  const tag = audit.history.positionOfTag(oid);
  if (tag !== undefined) return tagDetail(audit, tag);
  const [finding] = findingsByObject(audit).get(oid) ?? [];
  throw new SigtrailError(
    'not-found',
    `This audit read no commit or tag with the id ${oid}.`,
    finding?.message ?? 'It may be outside the scope, or absent from this copy of the repository.',
  );
}
