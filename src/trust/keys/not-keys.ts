import { type Bytes, decodeBinary } from '../../base/bytes.ts';

const ACCEPTED = 'Give SSH or OpenPGP public keys, an allowed_signers file, certificates or a revocation list.';

/** Files that people mistake for keys: a mark near the start, and what to say. */
const LOOKALIKES: [RegExp, string][] = [
  [/^\s*$/, 'The file is empty.'],
  [/^\s*<(!doctype|html|head|\?xml)/i, 'This seems to be a web page. Save the raw file instead.'],
  [/^\{\\rtf/, 'This is a word processor file. Save it as plain text.'],
  [/^%PDF-/, 'This is a PDF document. Copy the key out of it as text.'],
  [/^PK\x03\x04|^\x1f\x8b/, 'This is an archive or an office document. Unpack it, or copy the key out of it.'], // eslint-disable-line no-control-regex
  [/^.{8}KBXf/s, "This is GnuPG's own key box. Export the keys with `gpg --export --armor`."],
  [/^# v[23] git bundle/, 'This is a git bundle: a repository to audit, not a key.'],
  [/^version https:\/\/git-lfs/, 'This is a Git LFS pointer, not the file that it stands for.'],
  [/-----BEGIN (SSH|PGP) SIGNATURE-----/, 'This is a signature, not a key.'],
  [/-----BEGIN PGP (SIGNED )?MESSAGE-----/, 'This is an OpenPGP message, not a key.'],
  [
    /-----BEGIN (RSA )?PUBLIC KEY-----/,
    'This is a PEM public key, with no certificate. For SSH, convert it with `ssh-keygen -i -m PKCS8` (or `-m PEM`).',
  ],
  [/^\s*(0x)?([0-9a-f] {0,2}){16,64}\s*$/i, 'This seems to be a fingerprint. Give the key itself.'],
  [/^\s*https?:\/\/\S+\s*$/, 'This is an address. Download the file and give that.'],
  [/^\s*(404|Not Found)/i, 'This seems to be a server\'s "not found" answer, not a key.'],
];

/** What a file in which no key was found seems to be. `text` is null for a binary file. */
export function describeKeyless(bytes: Bytes, text: string | null): string {
  if (text === null && decodeBinary(bytes.subarray(0, 16)).replaceAll('\0', '').includes('SSHKRL')) {
    return 'This is an SSH revocation list that was saved as text, which damages it. Copy it again as a binary file.';
  }
  const start = text?.trimStart().slice(0, 4096) ?? decodeBinary(bytes.subarray(0, 64));
  const lookalike = LOOKALIKES.find(([mark]) => mark.test(start));
  if (lookalike) return lookalike[1];
  if (text === null) return `This is a binary file of no known kind. ${ACCEPTED}`;
  if (text.split('\n').every((line) => /^\s*(#|$)/.test(line))) return 'The file holds only comments.';
  return `This is text with no key in it. ${ACCEPTED}`;
}
