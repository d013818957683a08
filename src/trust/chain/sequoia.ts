import { append } from '../../base/groups.ts';
import type { CommitIndex } from '../../git/history.ts';
import { isOid, ObjectError, type Oid } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { anyOf, everyOf, type Judgement, type Refusal, refusal, type SigningContext } from '../../signatures/format.ts';
import { CertificateSet, whyRevoked } from '../../signatures/openpgp/index.ts';
import { isOpenPgpSignature } from '../../signatures/signers.ts';
import { commitContext } from '../context.ts';
import { Epochs } from './epochs.ts';
import { type BoundKeys, commitReporter, ownersOf } from './openpgp-schemes.ts';
import type { ChainScheme, Epoch, SchemeInput, SchemeRules } from './scheme.ts';
import { capabilitiesToChange, goodlistChanges, type Policy, VOID_POLICY } from './sequoia-policy.ts';
import { judgeByPolicy, listedKeys, type Request, whyUnusable } from './sequoia-rights.ts';
import { PolicyVersions } from './sequoia-versions.ts';

const UNREADABLE = refusal('not-for-signing', 'The commit brings a policy that cannot be read, which nobody may do.');
const DELETED = refusal('not-for-signing', 'The commit deletes the policy, which nobody may do.');
const ODD_GOODLIST = refusal('not-for-signing', 'The commit changes a goodlist entry that is not a whole commit id.');
const GOODLIST_ROUNDS = 8;

interface Source {
  input: SchemeInput;
  versions: PolicyVersions;
  /** What all versions together say of each signing key. */
  boundKeys: BoundKeys;
}

function policyOf({ versions }: Source, commit: CommitIndex): Policy {
  return versions.of(commit) ?? VOID_POLICY;
}

/** A hard revocation proves itself and reaches back, so it counts from whichever version of the policy holds it. */
function whyCompromised({ boundKeys }: Source, signature: GoodSignature, context: SigningContext): Refusal | null {
  if (!isOpenPgpSignature(signature)) return null;
  const owners = ownersOf(boundKeys, signature.signer.signingKey);
  return whyRevoked(
    owners.flatMap(({ revocations }) => revocations).filter(({ hard }) => hard),
    signature,
    context,
  );
}

/** The key of a root that has no policy may do everything, such as add the first one, while it is usable. */
function judgeRootKey({ boundKeys }: Source, epoch: Epoch, { signature, context }: Request): Judgement {
  const judgement = epoch.list.judge(signature, context);
  if (!judgement.granted || !isOpenPgpSignature(signature)) return judgement;
  const bound = ownersOf(boundKeys, signature.signer.signingKey).find((key) => key.certificate === judgement.entry);
  // The goodlist decides about hard revocations.
  const revocations = bound?.revocations.filter(({ hard }) => !hard) ?? [];
  return (bound && whyUnusable({ ...bound, revocations }, signature, context)) ?? judgement;
}

function judgeByEpoch(source: Source, epoch: Epoch, request: Request): Judgement {
  if (epoch.file === null) return judgeRootKey(source, epoch, request);
  return judgeByPolicy(policyOf(source, epoch.commit), request);
}

/** What to ask of the policy in `holder`. A commit's own policy may renew the certificates that this lists. */
async function requestTo(
  source: Source,
  holder: CommitIndex,
  request: Request,
  proposed?: Policy | null,
): Promise<Request> {
  const { signature } = request;
  if (!proposed || !isOpenPgpSignature(signature)) return request;
  const inForce = policyOf(source, holder).keys;
  return { ...request, keys: await source.versions.keys.updated(inForce, proposed.keys, signature.signer.signingKey) };
}

/** A change is measured from the policy in force, so its signer answers for any unauthorised change under it too. */
function judgeChange(source: Source, epoch: Epoch, proposed: Policy, request: Request): Judgement {
  const inForce = policyOf(source, epoch.commit);
  const { hash } = source.input.repository;
  if (!goodlistChanges(inForce, proposed).every((entry) => isOid(entry.toLowerCase(), hash))) return ODD_GOODLIST;
  return judgeByEpoch(source, epoch, { ...request, needs: capabilitiesToChange(inForce, proposed) });
}

/** The scheme's rules, with the goodlist taken as given. */
function rulesUnder(source: Source, goodlist: ReadonlySet<Oid>): SchemeRules & Required<Pick<SchemeRules, 'judge'>> {
  const { history, fileOf } = source.input;
  return {
    mergeRatifies: true,
    tagsByTargetAlone: true,

    read(_, commit) {
      const policy = policyOf(source, commit);
      return Promise.resolve({
        keys: listedKeys(policy),
        judge: (signature, context) => judgeByPolicy(policy, { signature, context, needs: ['sign_commit'] }),
      });
    },

    /** sq-git asks any one parent. That would let a retired key merge an old commit, so every governing epoch is asked too. */
    async judge(commit, signature, context, epochs) {
      const compromised = goodlist.has(history.oids[commit]!) ? null : whyCompromised(source, signature, context);
      if (compromised) return compromised;
      const governing = epochs.governing(commit);
      const proposed = epochs.proposes(commit, true) ? source.versions.of(commit) : undefined;
      const request: Request = { signature, context, needs: ['sign_commit'] };
      const requests = await Promise.all(governing.map((epoch) => requestTo(source, epoch.commit, request, proposed)));
      // Asked first, so that an outsider's policy, however large, is never compared.
      const committer = everyOf(governing.map((epoch, at) => judgeByEpoch(source, epoch, requests[at]!)));
      if (!committer.granted) return committer;
      if (proposed === null) return UNREADABLE;
      if (proposed && fileOf(commit) === null) return DELETED;

      // A parent's own file is what sq-git reads, even if it never came into force.
      const byParent = async (parent: CommitIndex): Promise<Judgement> =>
        governing.some(({ file }) => file === fileOf(parent))
          ? committer
          : judgeByPolicy(policyOf(source, parent), await requestTo(source, parent, request, proposed));
      const byParents = anyOf(await Promise.all(history.parentsOf(commit).map(byParent)));
      const changes = proposed ? governing.map((epoch, at) => judgeChange(source, epoch, proposed, requests[at]!)) : [];
      return everyOf([committer, byParents, ...changes]);
    },

    mayOpen({ commit, replaces }, signature, context) {
      const needs = replaces.flatMap((old) =>
        capabilitiesToChange(policyOf(source, old.commit), policyOf(source, commit)),
      );
      return (by) => judgeByEpoch(source, by, { signature, context, needs }).granted;
    },

    judgeTag: (epoch, signature, context) =>
      whyCompromised(source, signature, context) ??
      judgeByEpoch(source, epoch, { signature, context, needs: ['sign_tag'] }),
  };
}

/** A retired or stolen key still has its capabilities on a fork, so there only the main line's auditors may goodlist. */
function mayGoodlist(source: Source, atMainTip: readonly Epoch[], commit: CommitIndex): boolean {
  const { history, inMainLine, signatureOf } = source.input;
  if (inMainLine[commit]) return true;
  const request: Request = {
    signature: signatureOf(commit)!,
    context: commitContext(history, commit),
    needs: ['audit'],
  };
  if (atMainTip.length === 0 || whyCompromised(source, request.signature, request.context)) return false;
  return atMainTip.every((epoch) => judgeByEpoch(source, epoch, request).granted);
}

/** The authorised commits that hold each policy in force, if these commits are goodlisted. */
async function holdersOf(source: Source, assumed: ReadonlySet<Oid>): Promise<Map<Policy, CommitIndex[]>> {
  const { history, root, commits, mainTip, path, fileOf, rootKey, signatureOf, cannotVouch } = source.input;
  const rules = rulesUnder(source, assumed);
  const epochs = new Epochs(history, { path, fileOf, read: (file, commit) => rules.read(file, commit, path) });
  const holding: CommitIndex[] = [];
  const latestTrusted = new Float64Array(history.size);
  await epochs.settleRoot(root, rootKey());
  latestTrusted[root] = history.committerTimes[root]!;
  for (const commit of commits.filter((one) => one !== root)) {
    const inherited = history.parentsOf(commit).reduce((time, parent) => Math.max(time, latestTrusted[parent] ?? 0), 0);
    const context = commitContext(history, commit);
    context.latestTime = Math.max(context.time, inherited);
    const signature = cannotVouch(commit, context) ? null : signatureOf(commit);
    const granted = signature !== null && (await rules.judge(commit, signature, context, epochs)).granted;
    await epochs.settle(commit, granted && epochs.proposes(commit, true));
    latestTrusted[commit] = granted ? context.latestTime : inherited;
    if (granted && epochs.holdsFileInForce(commit)) holding.push(commit);
  }
  const holders = new Map<Policy, CommitIndex[]>();
  for (const commit of holding.filter((one) => mayGoodlist(source, epochs.leftBy(mainTip), one))) {
    append(holders, policyOf(source, commit), commit);
  }
  return holders;
}

/** Of the commits that are assumed to be goodlisted, those that some authorised descendant then lists. */
async function confirmGoodlist(source: Source, assumed: ReadonlySet<Oid>): Promise<Set<Oid>> {
  const { history } = source.input;
  const confirmed = new Set<Oid>();
  for (const [{ goodlist }, holders] of await holdersOf(source, assumed)) {
    const open = [...goodlist].filter((oid) => assumed.has(oid) && !confirmed.has(oid));
    const ancestors = open.length > 0 ? history.reachableFrom(holders) : [];
    for (const oid of open) if (ancestors[history.indexOf(oid)]) confirmed.add(oid);
  }
  return confirmed;
}

/** A later commit vouches for an earlier one, on which its own authority may rest. So: assume all, and drop what fails. */
async function settleGoodlist(source: Source): Promise<ReadonlySet<Oid>> {
  const { history, signatureOf } = source.input;
  const needsIt = (oid: Oid): boolean => {
    const commit = history.indexOf(oid);
    const signature = signatureOf(commit);
    return signature !== null && whyCompromised(source, signature, commitContext(history, commit)) !== null;
  };
  let assumed = new Set(source.versions.policies.flatMap(({ goodlist }) => [...goodlist].filter(needsIt)));
  try {
    for (let round = 0; round < GOODLIST_ROUNDS && assumed.size > 0; round++) {
      const confirmed = await confirmGoodlist(source, assumed);
      if (confirmed.size === assumed.size) return confirmed;
      assumed = confirmed;
    }
  } catch (error) {
    // The chain reports what is absent when it gets there.
    if (!(error instanceof ObjectError)) throw error;
  }
  return new Set();
}

const sequoia: ChainScheme = {
  name: 'sequoia',
  anyPath: true,
  async begin(input) {
    const versions = await PolicyVersions.read(input);
    const items = await versions.keys.items();
    await input.learn(items);
    const source = { input, versions, boundKeys: await (await CertificateSet.of(items)).allBoundKeys() };
    const rules = rulesUnder(source, await settleGoodlist(source));
    return { ...rules, review: commitReporter(input, source.boundKeys), unread: versions.unread };
  },
};
export default sequoia;
