import type { Audit } from '../audit/result.ts';
import { type Bytes, concatBytes, encodeUtf8 } from '../base/bytes.ts';
import { shortOid } from '../base/wording.ts';
import type { SignedBytes } from '../git/headers.ts';
import { type CommitIndex, NO_COMMIT } from '../git/history.ts';
import type { Oid } from '../git/repository.ts';
import { type Check, keyOf } from '../signatures/check.ts';
import type { SigningContext } from '../signatures/format.ts';
import { isFingerprint, type KeyItem } from '../signatures/key-item.ts';
import type { Epoch } from '../trust/chain/scheme.ts';
import type { KeyRole } from '../trust/keys/auditor-key.ts';
import type { Ruling } from '../trust/ruling.ts';
import { shellWord } from '../base/shell-word.ts';

/** A command that checks part of a verdict with the reference tools. It runs in a clone, beside its `files`. */
export interface Step {
  question: string;
  command: string;
  /** How to read its output. */
  reading: string;
  files: { name: string; bytes: Bytes }[];
}

export interface Subject {
  kind: 'commit' | 'tag';
  oid: Oid;
  /** The commit itself, or the one under the tag. */
  commit: CommitIndex;
  signed: SignedBytes | null;
  ruling: Ruling;
  check: Check | null;
  context: SigningContext;
}

/** A replace ref in the clone would make git show another object under the same id. */
const GIT = 'git --no-replace-objects';
const LIST_READING = 'It succeeds if the list names the key for that time, and says "No principal matched" if not.';

/** Whole keys only, since the other tools take no fingerprint. A found key is a known one. */
function keysWith({ judge, foundKeys }: Audit, roles: KeyRole[], wanted: (item: KeyItem) => boolean): KeyItem[] {
  const keys = [...judge.keys, ...foundKeys.keys.map(({ item }) => ({ item, role: 'known' as const }))];
  const items = keys.filter(({ role }) => roles.includes(role)).map(({ item }) => item);
  return [...new Set(items)].filter((item) => !isFingerprint(item) && wanted(item));
}

function joined(name: string, parts: Bytes[]): Step['files'][number] {
  return { name, bytes: concatBytes(parts.flatMap((part) => [part, encodeUtf8('\n')])) };
}

/** Copies, since a view of a larger buffer would take all of it across to the page. */
function signedFiles({ signed }: Subject, stem: string): Step['files'] {
  if (!signed) return [];
  return [
    { name: `${stem}.payload`, bytes: signed.payload.slice() },
    { name: `${stem}.sig`, bytes: signed.signature.slice() },
  ];
}

function verifyWithList({ kind, oid }: Subject, list: string): string {
  return `TZ=UTC ${GIT} -c gpg.ssh.allowedSignersFile=${list} verify-${kind} ${oid}`;
}

function epochsFor({ chain, mainLine }: Audit, { kind, commit, check, context }: Subject): readonly Epoch[] {
  if (!chain || commit === NO_COMMIT) return [];
  if (kind === 'commit') return chain.governing(commit);
  // Either will do for a tag, so one that names its key is enough.
  const { tip } = mainLine;
  const epochs = [...chain.leaves(commit), ...(tip === NO_COMMIT ? [] : chain.leaves(tip))];
  const naming = epochs.find(({ list }) => check?.status === 'good' && list.judge(check, context).granted);
  return naming ? [naming] : epochs.slice(0, 1);
}

function listStep(subject: Subject, stem: string, list: string, setBy: Oid, path: string): Step {
  const extract = `${GIT} cat-file blob ${shellWord(`${setBy}:${path}`)} > ${stem}.listed`;
  return {
    question: `Is the key in the ${list} that commit ${shortOid(setBy)} put in force?`,
    command: `${extract} &&\n  ${verifyWithList(subject, `${stem}.listed`)}`,
    reading: `${LIST_READING} git does not check that the list itself was authorised.`,
    files: [],
  };
}

function chainSteps(audit: Audit, subject: Subject, stem: string): Step[] {
  const { chain, history, coverage } = audit;
  const path = chain?.signersPath;
  if (!path || subject.ruling.authority === 'auditor' || coverage.shiplogOnly[subject.commit]) return [];
  return epochsFor(audit, subject)
    .filter(({ file }) => file !== null)
    .map(({ commit }) => listStep(subject, stem, 'signers file', history.oids[commit]!, path));
}

function rosterSteps({ shiplog, history, profile }: Audit, subject: Subject, stem: string): Step[] {
  if (!shiplog || subject.ruling.authority !== 'shiplog' || profile.shiplog.signers) return [];
  const entry = shiplog.journals.flatMap(({ entries }) => entries).find(({ commit }) => commit === subject.commit);
  const roster = entry && shiplog.rosters[entry.generation];
  return roster ? [listStep(subject, stem, 'roster', history.oids[roster.commit]!, 'allowed_signers')] : [];
}

function sshSteps(audit: Audit, subject: Subject, stem: string): Step[] {
  const key = keyOf(subject.check);
  const lines = keysWith(audit, ['trusted'], (item) => item.kind === 'ssh-authority' || item.fingerprint === key).map(
    ({ kind, content }) => (kind === 'ssh-key' ? concatBytes([encodeUtf8('* '), content]) : content),
  );
  const steps: Step[] = [
    {
      question: 'Does the signature match the signed bytes?',
      command: `ssh-keygen -Y check-novalidate -n git -s ${stem}.sig < ${stem}.payload`,
      reading: 'It prints "Good" and the fingerprint if it does. That says nothing of whose key it is.',
      files: signedFiles(subject, stem),
    },
    ...chainSteps(audit, subject, stem),
    ...rosterSteps(audit, subject, stem),
  ];
  if (lines.length > 0) {
    steps.push({
      question: 'Is the key among those that this audit was told to trust?',
      command: verifyWithList(subject, `${stem}.signers`),
      reading: LIST_READING,
      files: [joined(`${stem}.signers`, lines)],
    });
  }
  return steps;
}

function openpgpSteps(audit: Audit, { kind, oid, check }: Subject, stem: string): Step[] {
  const copies = keysWith(audit, ['trusted', 'known', 'revoked'], (item) => item.fingerprint === keyOf(check));
  const verify = `${GIT} verify-${kind} ${oid}`;
  const reading = 'It prints "Good signature" if it does. Compare the fingerprint: gpg does not know whom you trust.';
  const question = 'Does the signature match, and whose is it?';
  if (copies.length === 0) {
    return [{ question, command: verify, reading: `Import the signer's public key first. ${reading}`, files: [] }];
  }
  const command = `(export GNUPGHOME="$(mktemp -d)"; gpg --no-autostart --import ${stem}.asc; ${verify})`;
  const keys = copies.map(({ content }) => content);
  return [{ question, command, reading, files: [joined(`${stem}.asc`, keys)] }];
}

function x509Steps(audit: Audit, subject: Subject, stem: string): Step[] {
  const { check, context } = subject;
  const verify =
    `sed 's/SIGNED MESSAGE/CMS/' ${stem}.sig |\n` +
    `  openssl cms -verify -binary -inform PEM -content ${stem}.payload -out /dev/null`;
  const steps: Step[] = [
    {
      question: 'Does the signature match the signed bytes?',
      command: `${verify} -noverify`,
      reading: 'It prints "Verification successful" if it does. That says nothing of the certificate.',
      files: signedFiles(subject, stem),
    },
  ];
  const certificates = (role: KeyRole): Bytes[] =>
    keysWith(audit, [role], ({ kind }) => kind === 'x509-certificate').map(({ content }) => content);
  if (check?.status === 'good' && certificates('trusted').length > 0) {
    const time = Math.trunc(audit.judge.logEntry(check)?.loggedAt ?? check.signedAt ?? context.time);
    const anchors = `-CAfile ${stem}.pem -no-CApath -no-CAstore -partial_chain`;
    steps.push({
      question: 'Does the certificate lead to one that this audit was told to trust, at the time of signing?',
      command: `${verify} \\\n  ${anchors} -purpose any -attime ${time}`,
      reading: 'It prints "Verification successful" if it does. It leaves out the email, key usage and revocation.',
      files: [...signedFiles(subject, stem), joined(`${stem}.pem`, certificates('trusted'))],
    });
  }
  return steps;
}

export function confirmSteps(audit: Audit, subject: Subject): Step[] {
  const stem = shortOid(subject.oid);
  const show: Step = {
    question: subject.check ? 'Is this what git holds?' : 'Is there really no signature?',
    command: `${GIT} cat-file ${subject.kind} ${subject.oid}`,
    reading: 'It prints the object. A signature would stand between "-----BEGIN" and "-----END" lines.',
    files: [],
  };
  const format = subject.check?.format;
  if (!format) return [show];
  return { ssh: sshSteps, openpgp: openpgpSteps, x509: x509Steps }[format](audit, subject, stem);
}
