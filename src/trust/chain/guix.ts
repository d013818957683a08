import { decodeUtf8 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import { finding } from '../../base/finding.ts';
import type { CommitIndex } from '../../git/history.ts';
import { type Oid, readTyped } from '../../git/repository.ts';
import type { GoodSignature } from '../../signatures/check.ts';
import { type Judgement, type KeyList, moreTelling, NOT_LISTED, type SigningContext } from '../../signatures/format.ts';
import { CertificateSet } from '../../signatures/openpgp/certificate-set.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { granter, refusal, type Standing, whyRevoked, whyTooEarly } from '../../signatures/openpgp/standing.ts';
import type { Ruling } from '../ruling.ts';
import { judgeByEvery } from './epochs.ts';
import { type Authorization, readAuthorizations } from './guix-files.ts';
import { readGuixKeyring } from './guix-keyring.ts';
import { commitReporter, EpochTrail, NOBODY, vouches } from './openpgp-schemes.ts';
import type { ChainScheme, Epoch, SchemeInput, SchemeRules } from './scheme.ts';

type Standings = ReadonlyMap<string, readonly Standing[]>;

const SHA1 = refusal('not-for-signing', 'The signature uses SHA-1, which Guix does not accept.');
const NOT_IN_PARENT = refusal('not-listed', "A parent's .guix-authorizations does not list this key.");

/** An entry names a key itself, or a primary key and with it the signing subkeys that the keyring shows it to own. */
function listOf(authorizations: readonly Authorization[], standings: Standings): KeyList {
  const ownersOf = (key: string): Standing[] => (standings.get(key) ?? []).filter(({ owned }) => owned);
  const entries = new Map(
    authorizations.map(({ fingerprint: listed, name }) => {
      const [owner] = ownersOf(listed);
      const fingerprint = owner?.certificate ?? listed;
      const identities = [...(name === null ? [] : [name]), ...(owner?.identities ?? [])];
      return [listed, { fingerprint, identities, grant: granter(fingerprint, identities) }];
    }),
  );
  const keys = new Map(
    [...entries.values()].map(({ fingerprint, identities }) => [fingerprint, { fingerprint, identities }]),
  );
  return {
    keys: [...keys.values()],
    judge(signature, context) {
      if (!isOpenPgpSignature(signature)) return NOT_LISTED;
      const { signingKey } = signature.signer;
      const owners = ownersOf(signingKey);
      const revoked = whyRevoked(
        owners.flatMap(({ revocations }) => revocations),
        signature,
      );
      if (revoked) return revoked;
      const direct = entries.get(signingKey);
      if (direct) return (owners[0] && whyTooEarly(owners[0], signature)) ?? direct.grant(context.email);
      const owner = owners.find(({ certificate }) => entries.has(certificate));
      if (!owner) return NOT_LISTED;
      return whyTooEarly(owner, signature) ?? owner.unfit ?? entries.get(owner.certificate)!.grant(context.email);
    },
  };
}

class GuixRules implements SchemeRules {
  private readonly trail: EpochTrail;
  private readonly reportOn: (commit: CommitIndex, ruling: Ruling) => void;
  private readonly lists = new Map<Oid, KeyList>();

  constructor(
    private readonly input: SchemeInput,
    private readonly standings: Standings,
  ) {
    this.trail = new EpochTrail(input);
    this.reportOn = commitReporter(input, this.trail, standings);
  }

  governing(commit: CommitIndex): readonly Epoch[] {
    return [...new Set(this.input.history.parentsOf(commit).flatMap((parent) => this.trail.leftBy(parent)))];
  }

  /** The key must be in force at every parent, and in every parent's own file, which is what Guix reads. */
  async judge(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Promise<Judgement> {
    const { history, fileOf } = this.input;
    const judgement = judgeByEvery(this.governing(commit), signature, context);
    if (!judgement.granted) return judgement;
    for (const parent of history.parentsOf(commit)) {
      if (this.trail.leftBy(parent).some(({ file }) => file === fileOf(parent))) continue;
      const own = (await this.listIn(parent)).judge(signature, context);
      if (!own.granted) return moreTelling(NOT_IN_PARENT, own);
    }
    const isSha1 = isOpenPgpSignature(signature) && signature.signer.hash === 'SHA-1';
    return isSha1 && fileOf(commit) !== null ? SHA1 : judgement;
  }

  async settle(commit: CommitIndex, ruling: Ruling): Promise<readonly Epoch[]> {
    const { root, fileOf, rootKey } = this.input;
    this.reportOn(commit, ruling);
    if (commit === root && fileOf(root) === null) return this.trail.settle(root, rootKey());
    const opens = commit === root ? ruling.reason !== 'revoked' : vouches(ruling) && this.trail.answersForFile(commit);
    return this.trail.settle(commit, opens ? await this.listIn(commit) : null);
  }

  judgeTag(commit: CommitIndex, signature: GoodSignature, context: SigningContext): Judgement {
    return judgeByEvery(this.trail.leftBy(commit), signature, context);
  }

  /** A file that is absent or unreadable lists nobody. */
  private async listIn(commit: CommitIndex): Promise<KeyList> {
    const { repository, history, path, fileOf, report } = this.input;
    const file = fileOf(commit);
    if (file === null) return NOBODY;
    if (this.lists.has(file)) return this.lists.get(file)!;
    const text = decodeUtf8(await readTyped(repository.objects, file, 'blob'));
    let list = NOBODY;
    try {
      list = listOf(readAuthorizations(text), this.standings);
    } catch (error) {
      const message = `${path} cannot be read here, so it lists nobody. ${messageOf(error)}`;
      report(finding('warning', 'signers-file-unreadable', { oid: history.oids[commit] }, message));
    }
    this.lists.set(file, list);
    return list;
  }
}

const guix: ChainScheme = {
  name: 'guix',
  async begin(input) {
    const items = await readGuixKeyring(input);
    const [standings] = await Promise.all([
      CertificateSet.of(items).then((keys) => keys.allStandings()),
      input.learn(items),
    ]);
    return new GuixRules(input, standings);
  },
};
export default guix;
