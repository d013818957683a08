import type { Reason } from '../trust/ruling.ts';

export interface Advice {
  title: string;
  /** What it means and what to do, in plain words. */
  advice: string;
}

type Entry = [title: string, advice: string];

const ASK = 'Ask a maintainer, by a channel that you already trust,';

const BY_REASON: Record<Reason | 'unsigned', Entry> = {
  unsigned: [
    'Not signed',
    'Anyone could have made an unsigned commit, under any name. If the project signs only merges or releases, require that level {level}; if it began signing later, pin where it began {pin}.',
  ],
  'not-listed': [
    'Signed by a key that nobody has vouched for',
    `The signature is good, but no list that applies here names the key. ${ASK} whose it is, and trust it only if the fingerprint matches.`,
  ],
  'outside-chain': [
    'Signed outside the chain of trust',
    "The repository's own list of signers covers only what descends from its root. Pin a root that covers this, or trust the key yourself once you know whose it is.",
  ],
  'forge-key': [
    "Signed by a forge on someone's behalf",
    'A forge such as GitHub signs what any account does through its website. Trust its key only if you also rely on its accounts and permissions.',
  ],
  revoked: [
    'Signed by a revoked key',
    'The key may have been stolen, and a thief can backdate a commit. Review these changes as if a stranger had made them.',
  ],
  'outside-validity': [
    'Signed when the key was not valid',
    'The key is known, but not for that time. Check the dates on the key or its list, and ask its owner whether they signed this.',
  ],
  'wrong-namespace': [
    'Signed by a key that is not listed for git',
    'The list allows this key other uses only. If that is a slip, add "git" to the namespaces on its line.',
  ],
  'identity-mismatch': [
    "Signed with someone else's certificate",
    "The certificate does not hold the committer's email. Find out why one person signed under another's name.",
  ],
  'not-for-signing': [
    'Signed by a key that is not meant for this',
    'The key or certificate does not allow this kind of signature. Ask its owner to sign with one that does.',
  ],
  'no-key': [
    'Signed by a key that is not at hand',
    'An OpenPGP signature cannot be checked without the public key. Get it from its owner, and add it {known}.',
  ],
  unsupported: [
    'Signed in a way that sigtrail cannot check',
    'This is neither good nor bad. Check it with the tool that made the signature.',
  ],
  'missing-object': [
    'Cannot be judged, since part of the history is absent',
    'Get a complete copy, not a shallow or partial one, and audit that.',
  ],
  'bad-signature': [
    'The signature does not match',
    'What was signed is not what is here: it was changed after signing, or the signature was copied from elsewhere. Do not rely on it, and tell the maintainers.',
  ],
  malformed: [
    'Malformed',
    'The object or its signature is not well formed, so different tools may read it differently. Do not rely on it.',
  ],
};

const OUT_OF_TURN: Entry = [
  'Signed by a key before it was admitted, or after it was removed',
  'The repository lists this key at another point, but not here. {chain} shows who admitted or removed it. Find out who holds the key now.',
];

/** A list of identities would settle each of these. */
const UNKNOWN_IDENTITY: readonly (Reason | null)[] = ['not-listed', 'outside-chain', 'identity-mismatch'];
const UNLISTED_IDENTITY: Entry = [
  'Signed by a Sigstore identity that nobody has vouched for',
  `Anyone can get such a certificate. ${ASK} who signs for the project, and list that identity with its issuer {identities}.`,
];

const INSPECT_JOURNAL = 'Compare the entry with your other records of that deployment.';
const BROKEN_ORDER = `Entries may have been removed, inserted or reordered. ${INSPECT_JOURNAL}`;
const GET_ALL = 'Get a complete copy, with "git clone --mirror", and audit that.';
const MEND = 'Have a maintainer mend it.';
const ASK_WHY = `${ASK} why, before you accept it.`;

// prettier-ignore
const BY_CODE = new Map<string, Entry>(Object.entries({
  'corrupt-object': ['An object does not match its id', 'This copy is damaged or was tampered with. Get a new one from the source.'],
  'missing-object': ['Part of the history is absent', `What is absent could hide a change of keys. ${GET_ALL}`],
  'file-added': ['A file is not in the signed tree', 'Nobody signed for it. If the release process makes it, read it or make it anew, and only then excuse its path.'],
  'file-changed': ['A file differs from the signed tree', 'Check that the files belong to this tag or commit. If they do, use the tree and not the files.'],
  'file-missing': ['A file of the signed tree is left out', 'Leaving out a file can change what gets built. Check that the files belong to this tag or commit.'],
  'file-not-covered': ['No signature covers a file', 'It belongs to a submodule, or was excused. Check it by other means.'],
  'shallow-clone': ['This is a shallow clone', GET_ALL],
  'bundle-prerequisites': ['This bundle holds only part of the history', GET_ALL],
  'broken-ref': ['A ref cannot be read', `Whatever it leads to was not audited. ${GET_ALL}`],
  'refs-not-listed': ['Not every ref could be listed', 'A shiplog journal that a policy has moved would go unseen. Audit a bundle or a clone to rule that out.'],
  'damaged-index': ['A pack index cannot be read', 'The pack was read without it, so this changes no verdict.'],
  'alternate-missing': ['Objects lie in another repository', 'Run "git repack -a" to bring them in, and audit again.'],
  'source-unreachable': ['This is an older copy', 'Nothing since then is covered. Audit again when the source can be reached.'],
  'root-not-checked': ['A pin was not used', 'It applies only where its chain or its journal is audited, so it proves nothing here.'],
  'root-key-revoked': ['The key that signed the root is revoked', `${ASK} whether this root still stands.`],
  'key-expired': ["The repository's copy of a key had expired", 'This changes no verdict. Its owner may have extended the key without updating that copy.'],
  'signers-file-unreadable': ['A signers file cannot be read', `It lists nobody. ${MEND}`],
  'keyring-file-ignored': ['A key in the repository is damaged', `It cannot be used to check signatures. ${MEND}`],
  'keyring-missing': ['The keyring branch is absent', 'It holds the keys that the signers file names. Fetch it, and audit again.'],
  'keyring-in-scope': ['The keyring branch is audited too', "Its commits are outside the chain. Name the channel's branch {refs}."],
  'root-mismatch': ['The pinned root is not in this history', 'Either the pin is wrong, or this is not the repository that you meant. Check where each came from.'],
  'root-not-pinned': ['The root is not pinned', `Anyone can make a history that vouches for itself. ${ASK} for the id of the root commit, and pin it {pin}.`],
  'later-root-suggested': ['A later root would cover more', 'A branch from before the root was merged after it. Review that merge, then pin the suggested commit {pin}.'],
  'unauthorized-signers-change': ['The list of signers was changed without authority', 'It was ignored here, but a check against the newest list would accept it. Find out who made it, and have a maintainer undo it.'],
  'signer-since-removed': ['The signer has since been removed', 'A removed key can still sign on top of an old commit. Ask a maintainer whether this was made before the removal.'],
  'signers-file-ignored': ['There is more than one signers file', 'Only one of them was used. Name the right one {signersPath}.'],
  'signers-line-ignored': ['A line of a signers file grants nothing', 'OpenSSH skips it too. Mend the line if its key should count.'],
  'inception-nonconforming': ['The first commit departs from the inception convention', 'This changes no verdict.'],
  'tag-name-mismatch': ['A tag was signed under another name', 'An old release can be passed off as a new one in this way. Go by the signed name.'],
  'unsigned-tag': ['A tag is not signed', 'Anyone could have made or moved it. Go by the verdict of its commit, not by its name.'],
  'unsigned-text': ['A signed object holds text that is not signed', 'git leaves these headers out of the signature. Rely only on the signed bytes.'],
  'weak-crypto': ['A signature uses weak cryptography', 'It keeps its verdict. Ask the signer to move to a current key and hash.'],
  'identity-mismatch': ['The signer is not the named committer', "The key is listed under another email. That is often someone's second address; check that it is."],
  'key-file-note': ['A file of revocations may void less than you meant', 'Check that it is the right file. To void all that a key signed, revoke it {revoke}.'],
  'key-files-unread': ['Not every key file was read', 'Get a fresh copy of the key from its owner, and give it as a file.'],
  'fingerprint-unmatched': ['A fingerprint matched no key', 'It changes nothing here. Compare it with where you got it, and give an OpenPGP key as a file if the repository lacks it.'],
  'key-unreadable': ['Part of a key file could not be read', 'That part grants nothing. Mend the file if it should count.'],
  'trailer-missing': ['A journal entry has no record', INSPECT_JOURNAL],
  'trailer-invalid': ["A journal entry's record is invalid", INSPECT_JOURNAL],
  'journal-env': ["An entry is in another environment's journal", INSPECT_JOURNAL],
  'journal-seq': ["The journal's numbering is broken", BROKEN_ORDER],
  'journal-parent': ['An entry names the wrong predecessor', BROKEN_ORDER],
  'journal-merge': ['The journal holds a merge', BROKEN_ORDER],
  'journal-trust': ['An entry names a roster that was not in force', INSPECT_JOURNAL],
  'journal-author': ["An entry's record names someone other than its author", INSPECT_JOURNAL],
  'journal-header': ["An entry's heading contradicts its record", INSPECT_JOURNAL],
  'journal-where': ["An entry's record names two environments", INSPECT_JOURNAL],
  'journal-run-status': ["An entry's run has a status that the schema lacks", 'Shiplog itself writes these. This changes no verdict.'],
  'repo-head-ambiguous': ["An entry's record names two deployed commits", INSPECT_JOURNAL],
  'anchor-stray': ['An anchor is on no entry', 'The journal may have been rewritten. Find out what it marked.'],
  'shiplog-ref-unknown': ['A shiplog ref has no known role', 'It was not checked as a journal. Find out what it is for.'],
  'shiplog-ref-behind': ['One copy of a shiplog ref is behind', 'The copy that holds the others was used.'],
  'shiplog-refs-diverged': ['Copies of a shiplog ref have diverged', 'One of them was rewritten or forked. Find out which is the record.'],
  'shiplog-ref-unreadable': ['A shiplog ref cannot be read', GET_ALL],
  'repo-head-untrusted': ['A deployed commit is not trusted', 'See why it is not, and review what was shipped.'],
  'repo-head-missing': ['A deployed commit is not in this repository', `What was shipped cannot be checked. ${GET_ALL}`],
  'policy-author': ["An entry's author is not allowed by the policy", INSPECT_JOURNAL],
  'policy-signature': ['An entry lacks a trusted signature', INSPECT_JOURNAL],
  'policy-field': ['An entry lacks a field that the policy requires', INSPECT_JOURNAL],
  'policy-invalid': ['The shiplog policy is invalid', MEND],
  'policy-missing': ['The journals have no policy', 'Set what you require yourself, {overrides}.'],
  'policy-file-missing': ['The policy ref holds no policy', MEND],
  'policy-unknown-field': ['The shiplog policy has an unknown field', 'It requires nothing. Check whether it is misspelt.'],
  'policy-source-untrusted': ['The shiplog policy comes from a commit that is not trusted', 'Whoever can push could have switched checks off. Set what you require yourself, {overrides}.'],
  'policy-unauthorized': ['The shiplog policy was not signed by a maintainer', 'Whoever wrote it could have switched checks off. Compare it with the earlier policy.'],
  'trust-not-pinned': ["Shiplog's first roster is not pinned", `${ASK} for the id of the first trust commit, and pin it {shiplogPin}.`],
  'trust-root-mismatch': ["Shiplog's first roster is not the pinned one", 'Either the pin is wrong, or the roster was replaced. Check where each came from.'],
  'trust-threshold': ['A change of the roster lacks signatures', 'It never came into force. Find out who made it.'],
  'trust-forked': ["Shiplog's roster has forked", 'Two rosters claim the same place. Find out who made each.'],
  'trust-genesis-unsigned': ["Shiplog's first roster is not signed", 'Anyone could have written it. Rely on it only with a pin from a maintainer.'],
  'trust-threshold-raised': ["A roster's threshold is below 1", `It was taken as 1. ${MEND}`],
  'trust-invalid': ["Shiplog's trust files cannot be read", 'They grant nothing. Have a maintainer mend them.'],
  'requirement-not-met': ['A required tag is lacking', 'Trust the keys that sign the releases, name another tag, or require another level {level}.'],
  'tag-not-trusted': ['A tag on the pinned past is not trusted', 'Anyone can tag an old commit. Do not rely on its name.'],
  'ref-not-a-commit': ['A ref leads to files that nobody signed', 'No commit covers them. Do not build from it.'],
  'ref-not-audited': ['A pushed ref was not checked', 'It is no branch, tag or shiplog ref. Do not build from it.'],
  'merge-not-clean': ['A merge is not shown to be clean', 'Review what it changes, or have a maintainer sign the merge.'],
  'any-identity': ['Anyone with an account could have signed', 'This CA certifies all who ask. List the identities that count {identities}.'],
  'log-entry-faulty': ['A transparency-log entry does not hold', "The signing time is then the signer's own claim. For a private log, trust its trusted_root.json."],
  'main-line-changed': ['HEAD now leads to another history', ASK_WHY],
  'rule-not-evaluated': ['A rule could not be checked', 'Supply what it needs, or switch it off {rules}.'],
  'root-changed': ['The root has changed', ASK_WHY],
  'trust-root-changed': ["Shiplog's first roster has changed", ASK_WHY],
  'ref-rewritten': ['History was rewritten', ASK_WHY],
  'ref-rolled-back': ['History was rolled back', ASK_WHY],
  'ref-deleted': ['A ref was deleted', ASK_WHY],
  'tag-moved': ['A tag was moved', ASK_WHY],
  'tag-deleted': ['A tag was deleted', ASK_WHY],
} satisfies Record<string, Entry>));

export type Medium = 'page' | 'command';

/** Where each thing is done. Advice names one as `{pin}`. */
const PLACES: Record<string, Record<Medium, string>> = {
  pin: { page: 'under Scope', command: 'with --root' },
  refs: { page: 'under Scope', command: 'with --ref' },
  level: { page: 'in the overview', command: 'with --require' },
  known: { page: 'under Keys', command: 'with --trust or --known' },
  revoke: { page: 'under Keys', command: 'with --revoked and a copy that has no revocation' },
  identities: { page: 'under Keys', command: 'with --certificate-identity and --certificate-oidc-issuer' },
  chain: { page: 'Chain', command: '--format html' },
  signersPath: { page: 'under Scope', command: 'with --signers-path' },
  overrides: { page: 'under Journal', command: 'with the --shiplog flags' },
  shiplogPin: { page: 'under Journal', command: 'with --shiplog-root' },
  rules: { page: 'under Rules', command: 'in the rules file' },
};

function adviceIn(medium: Medium, [title, advice]: Entry): Advice {
  return { title, advice: advice.replace(/\{(\w+)\}/g, (_, place: string) => PLACES[place]![medium]) };
}

/** For a verdict other than `trusted`. */
export function verdictAdvice(
  cause: { reason: Reason | null; everListed: boolean; isIdentity?: boolean },
  medium: Medium = 'page',
): Advice {
  const { reason, everListed, isIdentity } = cause;
  if (isIdentity && UNKNOWN_IDENTITY.includes(reason)) return adviceIn(medium, UNLISTED_IDENTITY);
  return adviceIn(medium, reason === 'not-listed' && everListed ? OUT_OF_TURN : BY_REASON[reason ?? 'unsigned']);
}

export function findingAdvice(code: string, medium: Medium = 'page'): Advice {
  const words = code.replace(/^rule:/, '').replace(/[-_]/g, ' ');
  const entry: Entry =
    BY_CODE.get(code) ??
    (code.startsWith('rule:')
      ? [`A rule is broken: ${words}`, 'Review what breaks it, or change the rule {rules} if it is too strict.']
      : [
          words.charAt(0).toUpperCase() + words.slice(1),
          'Read each case below, and ask a maintainer about any that you did not expect.',
        ]);
  return adviceIn(medium, entry);
}
