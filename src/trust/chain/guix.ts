import { decodeUtf8 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import { finding } from '../../base/finding.ts';
import { readTyped } from '../../git/repository.ts';
import { everyOf, type KeyList, moreTelling, NOT_LISTED, refusal } from '../../signatures/format.ts';
import { CertificateSet, granter, whyInvalid } from '../../signatures/openpgp/index.ts';
import { isOpenPgpSignature } from '../../signatures/signers.ts';
import { judgeByEvery, NOBODY } from './epochs.ts';
import { type Authorization, readAuthorizations } from './guix-files.ts';
import { readGuixKeyring } from './guix-keyring.ts';
import { type BoundKeys, commitReporter, ownersOf, whyRevokedIn } from './openpgp-schemes.ts';
import type { ChainScheme, SchemeInput, SchemeRules } from './scheme.ts';

const SHA1 = refusal('not-for-signing', 'The signature uses SHA-1, which Guix does not accept.');
const NOT_IN_PARENT = refusal('not-listed', "A parent's .guix-authorizations does not list this key.");

/** An entry names a key itself, or a primary key and with it the signing subkeys that the keyring shows it to own. */
function listOf(authorizations: readonly Authorization[], boundKeys: BoundKeys): KeyList {
  const entries = new Map(
    authorizations.map(({ fingerprint: listed, name }) => {
      const [owner] = ownersOf(boundKeys, listed);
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
      const owners = ownersOf(boundKeys, signingKey);
      const direct = entries.get(signingKey);
      const owner = direct ? owners[0] : owners.find(({ certificate }) => entries.has(certificate));
      const entry = direct ?? (owner && entries.get(owner.certificate));
      // Guix takes a key that is listed by its own fingerprint for what it is.
      const fault = owner && whyInvalid(owner, signature, context, { expiry: true, fitness: direct !== undefined });
      return whyRevokedIn(boundKeys, signature, context) ?? fault ?? entry?.grant(context.email) ?? NOT_LISTED;
    },
  };
}

function rulesFor(input: SchemeInput, boundKeys: BoundKeys): SchemeRules {
  const { repository, history, path, fileOf, report } = input;
  return {
    review: commitReporter(input, boundKeys),

    /** A file that is unreadable lists nobody. */
    async read(file, commit) {
      const text = decodeUtf8(await readTyped(repository.objects, file, 'blob'));
      try {
        return listOf(readAuthorizations(text), boundKeys);
      } catch (error) {
        const message = `${path} cannot be read here, so it lists nobody. ${messageOf(error)}`;
        report(finding('warning', 'signers-file-unreadable', { oid: history.oids[commit] }, message));
        return NOBODY;
      }
    },

    // The keyring's revocations are asked apart, since they also reach the key of a root that has no file.
    judgeTag: ({ list }, signature, context) =>
      whyRevokedIn(boundKeys, signature, context) ?? list.judge(signature, context),

    /** The key must be in force at every parent, and in every parent's own file, which is what Guix reads. */
    async judge(commit, signature, context, epochs) {
      const judgement =
        whyRevokedIn(boundKeys, signature, context) ?? judgeByEvery(epochs.governing(commit), signature, context);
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
    const [boundKeys] = await Promise.all([
      CertificateSet.of(items).then((keys) => keys.allBoundKeys()),
      input.learn(items),
    ]);
    return rulesFor(input, boundKeys);
  },
};
export default guix;
