import { shellWord } from '../base/shell-word.ts';
import type { Oid } from '../git/repository.ts';

export const SIGNERS_FILE = '.allowed_signers';

/** A key that a maintainer has chosen to list. */
export type ChosenSigner =
  { format: 'ssh'; email: string; publicKey: string } | { format: 'openpgp'; fingerprint: string };

/** How a maintainer wants the project to be checked. */
export interface Adoption {
  signers: ChosenSigner[];
  /** The path of the maintainer's own public SSH key, to list it and sign with it. */
  ownKey: string | null;
  level: 'commits' | 'merges' | 'tag';
  acceptCleanMerges: boolean;
  branch: string;
  /** Null until the commit that starts the chain is made. */
  root: Oid | null;
}

/** The email is a commit's claim, and a pattern or a space in it would change what the line grants. */
function principal(email: string, position: number): string {
  return /^\w[\w.+-]*@[\w.-]+$/.test(email) ? email : `signer-${position + 1}`;
}

/** Empty if no SSH key is chosen. */
export function signersFile({ signers }: Adoption): string {
  const lines = signers.flatMap((signer, at) =>
    signer.format === 'ssh' ? `${principal(signer.email, at)} namespaces="git" ${signer.publicKey}\n` : [],
  );
  return lines.join('');
}

export function fingerprintsOf({ signers }: Adoption): string[] {
  return signers.flatMap((signer) => (signer.format === 'openpgp' ? signer.fingerprint : []));
}

function ownKeyCommands(path: string): string[] {
  const word = path.startsWith('~/') ? `~/${shellWord(path.slice(2))}` : shellWord(path);
  return [
    // No line of a private key matches, so a slip of the name commits no secret.
    `key=$(grep -E '^(ssh|ecdsa|sk)-' ${word})`,
    'email=$(git config user.email)',
    `printf '%s namespaces="git" %s\\n' "$email" "$key" >> ${SIGNERS_FILE}`,
    'git config gpg.format ssh',
    `git config user.signingkey ${word}`,
  ];
}

/** Commits the list, and prints the root. Each command runs only if the one before it went well. */
export function commitCommands(adoption: Adoption): string {
  const [file, fingerprints, { ownKey }] = [signersFile(adoption), fingerprintsOf(adoption), adoption];
  const paths = [file || ownKey ? SIGNERS_FILE : [], fingerprints.length > 0 ? 'KEYS' : []].flat();
  const lines = file.split('\n').filter(Boolean).map(shellWord);
  return [
    lines.length > 0 ? `printf '%s\\n' \\\n  ${lines.join(' \\\n  ')} >> ${SIGNERS_FILE}` : [],
    ownKey ? ownKeyCommands(ownKey) : [],
    // gpg exports nothing, and reports success, for a key that it lacks.
    fingerprints.map((one) => `gpg --list-keys ${one} >/dev/null && gpg --armor --export ${one} >> KEYS`),
    'git config commit.gpgsign true',
    'git config tag.gpgsign true',
    `git add ${paths.join(' ')}`,
    `git commit -q -m 'List who may sign' ${paths.join(' ')}`,
    'echo "did:repo:$(git rev-parse HEAD)"',
  ]
    .flat()
    .join(' &&\n');
}

function flagsOf(adoption: Adoption, ref: string): string {
  const { root, level, acceptCleanMerges } = adoption;
  return [
    `--root ${root ? `did:repo:${root}` : '"$ROOT"'}`,
    fingerprintsOf(adoption).map((fingerprint) => `--trust-key ${fingerprint}`),
    level === 'commits' ? [] : `--require ${level}`,
    acceptCleanMerges && level !== 'tag' ? '--accept-clean-merges' : [],
    `--ref ${level === 'tag' ? '"$TAG"' : shellWord(ref)}`,
  ]
    .flat()
    .join(' ');
}

/** What a reader runs in a clone. */
export function readersCommand(adoption: Adoption): string {
  return `sigtrail verify . ${flagsOf(adoption, adoption.branch)}`;
}

/** Only where every commit is signed can a proposed change be checked before it is merged. */
export function ciCommand(adoption: Adoption): string {
  const target = `refs/remotes/origin/${adoption.branch}`;
  const range = adoption.level === 'commits' ? ` --range ${shellWord(`${target}..`)}"$TIP"` : '';
  return `sigtrail verify . ${flagsOf(adoption, target)}${range}`;
}

export function exportCommand(adoption: Adoption): string {
  return `sigtrail export . ${flagsOf(adoption, adoption.branch)} --site public/trust`;
}

export const EMBED_TAG = `<script src="/trust/app/sigtrail-verifier.js" defer></script>
<sigtrail-verifier source="/trust/evidence.zip" size="badge"></sigtrail-verifier>`;
