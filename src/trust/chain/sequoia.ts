import type { CommitIndex } from '../../git/history.ts';
import { ObjectError, type Oid } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { anyOf, everyOf, type Judgement, type Refusal, refusal, type SigningContext } from '../../signatures/format.ts';
import { CertificateSet } from '../../signatures/openpgp/certificate-set.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { type BoundKey, whyRevoked } from '../../signatures/openpgp/validity.ts';
import { commitContext } from '../context.ts';
import { Epochs } from './epochs.ts';
import { commitReporter } from './openpgp-schemes.ts';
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
  boundKeys: ReadonlyMap<string, readonly BoundKey[]>;
}

function policyOf({ versions }: Source, commit: CommitIndex): Policy {
  return versions.of(commit) ?? VOID_POLICY;
}

/** A hard revocation proves itself and reaches back, so it counts from whichever version of the policy holds it. */
function whyCompromised({ boundKeys }: Source, signature: GoodSignature, context: SigningContext): Refusal | null {
  if (!isOpenPgpSignature(signature)) return null;
  const owners = (boundKeys.get(signature.signer.signingKey) ?? []).filter(({ owned }) => owned);
  return whyRevoked(
    owners.flatMap(({ revocations }) => revocations).filter(({ hard }) => hard),
    signature,
    context,
  );
}

function judgeByEpoch(source: Source, epoch: Epoch, request: Request): Judgement {
  // The key of a root that has no policy may do everything, such as add the first one.
  if (epoch.file === null) return epoch.list.judge(request.signature, request.context);
  return judgeByPolicy(policyOf(source, epoch.commit), request);
}

/** The scheme's rules, with the goodlist taken as given. */
function rulesUnder(source: Source, goodlist: ReadonlySet<Oid>): SchemeRules & Required<Pick<SchemeRules, 'judge'>> {
  const { history } = source.input;
  return {
    mergeRatifies: true,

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
      const request: Request = { signature, context, needs: ['sign_commit'], proposed: proposed ?? undefined };
      // Asked first, so that an outsider's policy, however large, is never compared.
      const committer = everyOf(governing.map((epoch) => judgeByEpoch(source, epoch, request)));
      if (!committer.granted) return committer;
      if (proposed === null) return UNREADABLE;

      // A parent's own file is what sq-git reads, even if it never came into force.
      const byParent = (parent: CommitIndex): Judgement =>
        governing.some(({ file }) => file === source.input.fileOf(parent))
          ? committer
          : judgeByPolicy(policyOf(source, parent), request);
      // A change is measured from the policy in force, so its signer answers for any unauthorised change under it too.
      const byChange = (epoch: Epoch, policy: Policy): Judgement =>
        judgeByEpoch(source, epoch, {
          ...request,
          needs: capabilitiesToChange(policyOf(source, epoch.commit), policy),
        });
      const changes = proposed ? governing.map((epoch) => byChange(epoch, proposed)) : [];
      return everyOf([committer, anyOf(history.parentsOf(commit).map(byParent)), ...changes]);
    },

    judgeTag: (epoch, signature, context) =>
      whyCompromised(source, signature, context) ??
      judgeByEpoch(source, epoch, { signature, context, needs: ['sign_tag'] }),
  };
}

/** Of the commits that are assumed to be goodlisted, those that an authorised descendant then adds and none withdraws. */
async function confirmGoodlist(source: Source, assumed: ReadonlySet<Oid>): Promise<Set<Oid>> {
  const { history, root, commits, path, fileOf, rootKey, signatureOf, cannotVouch } = source.input;
  const rules = rulesUnder(source, assumed);
  const epochs = new Epochs(history, { path, fileOf, read: (file, commit) => rules.read(file, commit, path) });
  const confirmed = new Set<Oid>();
  for (const commit of commits) {
    if (commit === root) await epochs.settleRoot(root, rootKey());
    else {
      const signature = cannotVouch(commit) ? null : signatureOf(commit);
      const judgement = signature && (await rules.judge(commit, signature, commitContext(history, commit), epochs));
      await epochs.settle(commit, judgement?.granted === true && epochs.proposes(commit, true));
    }
    const [epoch] = epochs.leftBy(commit);
    if (epoch?.commit !== commit) continue;

    const { goodlist } = policyOf(source, commit);
    const before = new Set(epoch.replaces.flatMap((old) => [...policyOf(source, old.commit).goodlist]));
    for (const oid of before) if (!goodlist.has(oid)) confirmed.delete(oid);
    const added = [...goodlist].filter((oid) => assumed.has(oid) && !before.has(oid));
    const ancestors = added.length > 0 ? history.reachableFrom([commit]) : [];
    for (const oid of added) if (ancestors[history.indexOf(oid)]) confirmed.add(oid);
  }
  return confirmed;
}

/** A later commit vouches for an earlier one, on which its own authority may rest. So: assume all, and drop what fails. */
async function settleGoodlist(source: Source): Promise<ReadonlySet<Oid>> {
  let assumed = new Set(source.versions.policies.flatMap(({ goodlist }) => [...goodlist]));
  try {
    for (let round = 0; round < GOODLIST_ROUNDS && assumed.size > 0; round++) {
      const confirmed = await confirmGoodlist(source, assumed);
      if (confirmed.size === assumed.size) return confirmed;
      assumed = confirmed;
    }
  } catch (error) {
    // What is absent may have withdrawn an entry. The chain reports it when it gets there.
    if (!(error instanceof ObjectError)) throw error;
  }
  return new Set();
}

const sequoia: ChainScheme = {
  name: 'sequoia',
  anyPath: true,
  async begin(input) {
    const versions = await PolicyVersions.read(input);
    const items = await versions.keys();
    await input.learn(items);
    const source = { input, versions, boundKeys: await (await CertificateSet.of(items)).allBoundKeys() };
    return { ...rulesUnder(source, await settleGoodlist(source)), review: commitReporter(input, source.boundKeys) };
  },
};
export default sequoia;
