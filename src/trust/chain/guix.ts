import { decodeUtf8 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import { finding } from '../../base/finding.ts';
import { readTyped } from '../../git/repository.ts';
import { everyOf, type KeyList, moreTelling, NOT_LISTED, refusal } from '../../signatures/format.ts';
import { CertificateSet } from '../../signatures/openpgp/certificate-set.ts';
import { isOpenPgpSignature } from '../../signatures/openpgp/signer.ts';
import { granter, type Standing, whyRevoked, whyTooEarly } from '../../signatures/openpgp/standing.ts';
import { judgeByEvery, NOBODY } from './epochs.ts';
import { type Authorization, readAuthorizations } from './guix-files.ts';
import { readGuixKeyring } from './guix-keyring.ts';
import { commitReporter } from './openpgp-schemes.ts';
import type { ChainScheme, SchemeInput, SchemeRules } from './scheme.ts';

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

function rulesFor(input: SchemeInput, standings: Standings): SchemeRules {
  const { repository, history, path, fileOf, report } = input;
  return {
    review: commitReporter(input, standings),

    /** A file that is unreadable lists nobody. */
    async read(file, commit) {
      const text = decodeUtf8(await readTyped(repository.objects, file, 'blob'));
      try {
        return listOf(readAuthorizations(text), standings);
      } catch (error) {
        const message = `${path} cannot be read here, so it lists nobody. ${messageOf(error)}`;
        report(finding('warning', 'signers-file-unreadable', { oid: history.oids[commit] }, message));
        return NOBODY;
      }
    },

    /** The key must be in force at every parent, and in every parent's own file, which is what Guix reads. */
    async judge(commit, signature, context, epochs) {
      const judgement = judgeByEvery(epochs.governing(commit), signature, context);
      if (!judgement.granted) return judgement;
      for (const parent of history.parentsOf(commit)) {
        const own = (await epochs.listIn(parent)).judge(signature, context);
        const inForce = epochs.leftBy(parent);
        const atParent = inForce.length > 0 ? judgeByEvery(inForce, signature, context) : own;
        const both = epochs.holdsFileInForce(parent) ? atParent : everyOf([atParent, own]);
        if (!both.granted) return moreTelling(NOT_IN_PARENT, both);
      }
      const isSha1 = isOpenPgpSignature(signature) && signature.signer.hash === 'SHA-1';
      return isSha1 && fileOf(commit) !== null ? SHA1 : judgement;
    },
  };
}

const guix: ChainScheme = {
  name: 'guix',
  async begin(input) {
    const items = await readGuixKeyring(input);
    const [standings] = await Promise.all([
      CertificateSet.of(items).then((keys) => keys.allStandings()),
      input.learn(items),
    ]);
    return rulesFor(input, standings);
  },
};
export default guix;
