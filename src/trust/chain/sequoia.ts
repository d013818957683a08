import { finding } from '../../base/finding.ts';
import type { CommitIndex } from '../../git/history.ts';
import { ObjectError, type Oid } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import {
  type Judgement,
  type KeyList,
  moreTelling,
  NOT_LISTED,
  type Refusal,
  type SigningContext,
} from '../../signatures/format.ts';
import { CertificateSet } from '../../signatures/openpgp/certificate-set.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { refusal, type Standing, whyRevoked } from '../../signatures/openpgp/standing.ts';
import { commitContext } from '../context.ts';
import { commitReporter, EpochTrail, vouches } from './openpgp-schemes.ts';
import type { ChainScheme, Epoch, SchemeInput, SchemeRules } from './scheme.ts';
import { capabilitiesToChange, type Policy, VOID_POLICY } from './sequoia-policy.ts';
import { judgeByPolicy, listedKeys, type Request } from './sequoia-rights.ts';
import { PolicyVersions } from './sequoia-versions.ts';

const UNREADABLE = refusal('not-for-signing', 'The commit brings a policy that cannot be read, which nobody may do.');
const GOODLIST_ROUNDS = 8;

interface Source {
  input: SchemeInput;
  versions: PolicyVersions;
  /** What all versions together say of each signing key. */
  standings: ReadonlyMap<string, readonly Standing[]>;
}

function anyOf(judgements: readonly Judgement[]): Judgement {
  const refusals = judgements.filter((judgement) => !judgement.granted);
  return judgements.find((judgement) => judgement.granted) ?? refusals.reduce(moreTelling, NOT_LISTED);
}

function everyOf(judgements: readonly Judgement[]): Judgement {
  const refusals = judgements.filter((judgement) => !judgement.granted);
  return refusals.length > 0 ? refusals.reduce(moreTelling) : (judgements[0] ?? NOT_LISTED);
}

/** One walk from the root, with the goodlist taken as given. */
class Walk {
  readonly trail: EpochTrail;
  private readonly lists = new Map<Policy, KeyList>();
  /** Commits whose own policy some parent's allowed. */
  private readonly approved = new Set<CommitIndex>();

  constructor(
    private readonly source: Source,
    private readonly goodlist: ReadonlySet<Oid>,
  ) {
    this.trail = new EpochTrail(source.input);
  }

  /** One parent's consent is enough. */
  judge(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement {
    const { history, fileOf } = this.source.input;
    const compromised = this.goodlist.has(history.oids[commit]!) ? null : this.whyCompromised(signature);
    if (compromised) return compromised;
    const judgements = history.parentsOf(commit).map((parent) => {
      const judgement = this.judgeUnder(parent, commit, signature, context);
      const isInForce = this.trail.leftBy(parent).some(({ file }) => file === fileOf(commit));
      if (judgement.granted && (isInForce || fileOf(parent) !== fileOf(commit))) this.approved.add(commit);
      return judgement;
    });
    return anyOf(judgements);
  }

  judgeUnder(parent: CommitIndex, commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement {
    const { input, versions } = this.source;
    const epochs = this.trail.leftBy(parent);
    const proposed = input.fileOf(commit) === input.fileOf(parent) ? undefined : versions.of(commit);
    const request: Request = { signature, context, needs: ['sign_commit'], proposed: proposed ?? undefined };
    // Asked first, so that an outsider's policy, however large, is never compared.
    const committer = everyOf(epochs.map((epoch) => this.judgeByEpoch(epoch, request)));
    if (!committer.granted) return committer;
    if (proposed === null) return UNREADABLE;

    // The parent's own file is what Sequoia git reads, even if it never came into force.
    const isInForce = epochs.some(({ file }) => file === input.fileOf(parent));
    const byOwnFile = isInForce ? committer : judgeByPolicy(this.policyOf(parent), request);
    // A change is measured from the policy in force, so its signer answers for any unauthorised change under it too.
    const byChange = proposed
      ? epochs.map((epoch) =>
          this.judgeByEpoch(epoch, { ...request, needs: capabilitiesToChange(this.policyOf(epoch.commit), proposed) }),
        )
      : [];
    return everyOf([committer, byOwnFile, ...byChange]);
  }

  judgeTag(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement {
    const request: Request = { signature, context, needs: ['sign_tag'] };
    const judgements = this.trail.leftBy(commit).map((epoch) => this.judgeByEpoch(epoch, request));
    return this.whyCompromised(signature) ?? everyOf(judgements);
  }

  /** `by` says who stands behind the commit. The auditor's own keys may make any change. */
  settle(commit: CommitIndex, by: 'chain' | 'auditor' | null): readonly Epoch[] {
    const { root, fileOf, rootKey } = this.source.input;
    const list = this.listOf(this.policyOf(commit));
    if (by === null) return this.trail.settle(commit, null);
    if (commit === root) return this.trail.settle(root, fileOf(root) === null ? rootKey() : list);
    const opens = by === 'chain' ? this.approved.has(commit) : this.trail.answersForFile(commit);
    return this.trail.settle(commit, opens ? list : null);
  }

  policyOf(commit: CommitIndex): Policy {
    return this.source.versions.of(commit) ?? VOID_POLICY;
  }

  private judgeByEpoch(epoch: Epoch, request: Request): Judgement {
    // The key of a root that has no policy may do everything, such as add the first one.
    if (epoch.file === null) return epoch.list.judge(request.signature, request.context);
    return judgeByPolicy(this.policyOf(epoch.commit), request);
  }

  /** A hard revocation proves itself and reaches back, so it counts from whichever version of the policy holds it. */
  private whyCompromised(signature: GoodSignature): Refusal | null {
    if (!isOpenPgpSignature(signature)) return null;
    const owners = (this.source.standings.get(signature.signer.signingKey) ?? []).filter(({ owned }) => owned);
    return whyRevoked(
      owners.flatMap(({ revocations }) => revocations).filter(({ hard }) => hard),
      signature,
    );
  }

  private listOf(policy: Policy): KeyList {
    if (!this.lists.has(policy)) {
      this.lists.set(policy, {
        keys: listedKeys(policy),
        judge: (signature, context) => judgeByPolicy(policy, { signature, context, needs: ['sign_commit'] }),
      });
    }
    return this.lists.get(policy)!;
  }
}

/** Of the commits that are assumed to be goodlisted, those that an authorised descendant then adds and none withdraws. */
function confirmGoodlist(source: Source, assumed: ReadonlySet<Oid>): Set<Oid> {
  const { history, root, commits, signatureOf, cannotVouch } = source.input;
  const walk = new Walk(source, assumed);
  const confirmed = new Set<Oid>();
  for (const commit of commits) {
    const signature = cannotVouch(commit) ? null : signatureOf(commit);
    const context = commitContext(history, commit);
    const isGranted = commit === root || (signature !== null && walk.judge(commit, signature, context).granted);
    const [epoch] = walk.settle(commit, isGranted ? 'chain' : null);
    if (epoch?.commit !== commit) continue;

    const { goodlist } = walk.policyOf(commit);
    const before = new Set(epoch.replaces.flatMap((old) => [...walk.policyOf(old.commit).goodlist]));
    for (const oid of before) if (!goodlist.has(oid)) confirmed.delete(oid);
    const added = [...goodlist].filter((oid) => assumed.has(oid) && !before.has(oid));
    const ancestors = added.length > 0 ? history.reachableFrom([commit]) : [];
    for (const oid of added) if (ancestors[history.indexOf(oid)]) confirmed.add(oid);
  }
  return confirmed;
}

/** A later commit vouches for an earlier one, on which its own authority may rest. So: assume all, and drop what fails. */
function settleGoodlist(source: Source): ReadonlySet<Oid> {
  let assumed = new Set(source.versions.policies.flatMap(({ goodlist }) => [...goodlist]));
  try {
    for (let round = 0; round < GOODLIST_ROUNDS && assumed.size > 0; round++) {
      const confirmed = confirmGoodlist(source, assumed);
      if (confirmed.size === assumed.size) return confirmed;
      assumed = confirmed;
    }
  } catch (error) {
    // What is absent may have withdrawn an entry. The chain reports it when it gets there.
    if (!(error instanceof ObjectError)) throw error;
  }
  return new Set();
}

function rulesFor(source: Source): SchemeRules {
  const { input, standings } = source;
  const { history, root } = input;
  const walk = new Walk(source, settleGoodlist(source));
  const reportOn = commitReporter(input, walk.trail, standings);

  /** Under the one-parent rule, someone who was retired can come back by merging into an old commit. */
  function warnOfOlderPolicy(commit: CommitIndex, signature: GoodSignature, context: SigningContext): void {
    const newest = walk.trail.inherited(commit);
    const parents = history
      .parentsOf(commit)
      .filter((parent) => walk.trail.leftBy(parent).some((one) => newest.includes(one)));
    if (parents.some((parent) => walk.judgeUnder(parent, commit, signature, context).granted)) return;
    const message =
      "Only an older parent's policy allows this merge, and the newest does not. Sequoia git accepts that: check that it was meant.";
    input.report(finding('warning', 'merge-under-older-policy', { oid: history.oids[commit] }, message));
  }

  return {
    governing: (commit) => [...new Set(history.parentsOf(commit).flatMap((parent) => walk.trail.leftBy(parent)))],
    judgeTag: (commit, signature, context) => walk.judgeTag(commit, signature, context),
    async judge(commit, signature, context) {
      const judgement = walk.judge(commit, signature, context);
      if (judgement.granted && history.parentsOf(commit).length > 1) warnOfOlderPolicy(commit, signature, context);
      return judgement;
    },
    async settle(commit, ruling) {
      reportOn(commit, ruling);
      if (commit === root) return walk.settle(root, ruling.reason === 'revoked' ? null : 'chain');
      return walk.settle(commit, !vouches(ruling) ? null : ruling.authority === 'auditor' ? 'auditor' : 'chain');
    },
  };
}

const sequoia: ChainScheme = {
  name: 'sequoia',
  async begin(input) {
    const versions = await PolicyVersions.read(input);
    const items = await versions.keys();
    await input.learn(items);
    return rulesFor({ input, versions, standings: await (await CertificateSet.of(items)).allStandings() });
  },
};
export default sequoia;
