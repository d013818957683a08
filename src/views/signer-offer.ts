import { identityItems } from '../audit/identity-inputs.ts';
import type { Audit } from '../audit/result.ts';
import { type Bytes, encodeUtf8, fromBase64 } from '../base/bytes.ts';
import { readCommit } from '../git/commit.ts';
import type { SignedBytes } from '../git/headers.ts';
import { NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { type Check, type GoodSignature, keyOf, type SignatureFormatName, type Signer } from '../signatures/check.ts';
import type { SigningContext } from '../signatures/format.ts';
import { loadFormat } from '../signatures/formats.ts';
import type { KeyItem } from '../signatures/key-item.ts';
import { isSshSigner, type X509Signer } from '../signatures/signers.ts';
import { commitContext, tagContext } from '../trust/context.ts';
import type { Forge, KeyRole } from '../trust/keys/auditor-key.ts';
import { readKeyFile } from '../trust/keys/read-key-file.ts';
import type { Reason, Ruling } from '../trust/ruling.ts';

/** What stands between an unknown signer and trust. */
export type SignerOffer =
  /** Trusting `item` would make this object trusted. `foundIn` is where the repository holds it, if it came from there. */
  | { step: 'trust'; item: KeyItem; forge: Forge | null; email: string; foundIn: string[] }
  /** The signature does not carry its key. `fault` says what was wrong with the file that was tried. */
  | { step: 'find-key'; format: SignatureFormatName; key: string | null; fault: string | null }
  | { step: 'none'; why: string };

/** Every other reason is a judgement on a key that is known, which one click should not overrule. */
const UNKNOWN_SIGNER: readonly (Reason | null)[] = ['not-listed', 'outside-chain', 'forge-key', 'no-key'];

interface Subject {
  check: Check | null;
  ruling: Ruling;
  context: SigningContext;
  signed(): Promise<SignedBytes | null>;
}

/** Listing an identity replaces the rule on the committer's email, which a workload can never meet. */
function isUnknown({ check, ruling: { reason } }: Subject): boolean {
  const isIdentity = check?.status === 'good' && check.signer.identity !== undefined;
  return UNKNOWN_SIGNER.includes(reason) || (isIdentity && reason === 'identity-mismatch');
}

function subjectOf({ history, signatures, rulings, repository }: Audit, oid: Oid): Subject | null {
  const commit = history.indexOf(oid);
  const tag = history.positionOfTag(oid) ?? -1;
  const [kind, at] = commit === NO_COMMIT ? (['tags', tag] as const) : (['commits', commit] as const);
  const ruling = rulings[kind][at];
  if (!ruling) return null;
  return {
    check: signatures[kind][at] ?? null,
    ruling,
    context: kind === 'tags' ? tagContext(history.tags[tag]!) : commitContext(history, commit),
    signed: async () => (history.tags[tag] ?? (await readCommit(repository, oid))).signed,
  };
}

/** The signer's own key, certificate or identity, and never an authority: a signature's word on who issued it proves nothing. */
async function itemOf(signer: Signer, known: readonly KeyItem[]): Promise<KeyItem | undefined> {
  if (signer.identity) {
    const { name, issuer } = signer.identity;
    return (await identityItems({ certificateIdentity: name, certificateOidcIssuer: issuer }).catch(() => []))[0];
  }
  const listed = known.find((item) => item.id === signer.needsKey);
  if (listed || signer.format === 'openpgp') return listed;
  const carried = isSshSigner(signer) ? encodeUtf8(signer.text) : fromBase64((signer as X509Signer).certificate)!;
  return (await readKeyFile(carried)).items[0];
}

async function offerOf(
  audit: Audit,
  item: KeyItem,
  signature: GoodSignature,
  context: SigningContext,
): Promise<SignerOffer> {
  // An identity counts only on the word of Sigstore's root, or of an authority that the auditor has.
  const others = item.kind === 'sigstore-identity' ? audit.judge.given.filter((key) => key.item.format === 'x509') : [];
  const inRole = (role: KeyRole): KeyItem[] => others.filter((key) => key.role === role).map((key) => key.item);
  const keys = { trusted: [item, ...inRole('trusted')], known: inRole('known'), revoked: [] };
  const keyring = await (await loadFormat(item.format)).createKeyring(keys);
  await keyring.prepare([signature.signer]);
  const judgement = keyring.revocation(signature, context) ?? keyring.judge(signature, context);
  if (!judgement.granted) return { step: 'none', why: judgement.detail };
  const isSame = (other: KeyItem): boolean => (other.fingerprint ?? other.id) === (item.fingerprint ?? item.id);
  const forge = audit.judge.keys.find((key) => key.forge && isSame(key.item))?.forge ?? null;
  const foundIn = audit.judge.supplied.find((key) => key.item === item)?.foundIn ?? [];
  return { step: 'trust', item, forge, email: context.email, foundIn };
}

/** Only the key that made this signature is taken from the file, however many it holds. */
async function offerFromFile(
  audit: Audit,
  subject: Subject,
  format: SignatureFormatName,
  file: Bytes,
): Promise<SignerOffer | string> {
  const { items, problems } = await readKeyFile(file);
  if (items.length === 0) return problems[0]!.message;
  const candidates = items.filter((item) => item.format === format);
  const { signature, payload } = (await subject.signed())!;
  const check = await (await (await loadFormat(format)).createChecker(candidates)).check(signature, payload);
  if (check.status !== 'good') {
    return check.reason === 'no-key' ? 'That file does not hold the key that made this signature.' : check.detail;
  }
  const item = await itemOf(check.signer, candidates);
  return item ? offerOf(audit, item, check, subject.context) : 'That file does not hold the whole key.';
}

/** Null unless the commit or tag has an unknown signer. `file` is a key file that may hold the missing key. */
export async function signerOffer(audit: Audit, oid: Oid, file: Bytes | null = null): Promise<SignerOffer | null> {
  const subject = subjectOf(audit, oid);
  if (!subject?.check?.format || !isUnknown(subject)) return null;
  const { check, context } = subject;
  const format = subject.check.format;
  if (check.status === 'good') {
    const item = await itemOf(
      check.signer,
      [...audit.judge.given, ...audit.judge.supplied].map((key) => key.item),
    );
    if (item) return offerOf(audit, item, check, context);
  }
  const tried = file && (await offerFromFile(audit, subject, format, file));
  return tried === null || typeof tried === 'string'
    ? { step: 'find-key', format, key: keyOf(check), fault: tried }
    : tried;
}
