import { decodeBinary } from '../../base/bytes.ts';
import type { KeyFile } from '../../signatures/key-item.ts';

/** What gives a private key away in text. The openpgp and x509 formats know their own binary forms. */
const MARKS = [
  /(BEGIN|END) [A-Z0-9 -]{0,40}(PRIVATE|SECRET) KEY/,
  /PuTTY-User-Key-File-\d|Private-Lines: \d/,
  // OpenSSH's own form without its armor, and as base64.
  /^openssh-key-v1|b3BlbnNzaC1rZXktdjE/,
  /SSH PRIVATE KEY FILE FORMAT/,
  /\((\d+:)?(protected-|shadowed-)?private-key\b/,
  /AGE-SECRET-KEY-1/,
];

function isPrivateJwk(text: string): boolean {
  return /"kty"\s*:/.test(text) && /"[dk]"\s*:/.test(text);
}

export function holdsPrivateKey(file: KeyFile): boolean {
  // Without its NULs, a part that is in UTF-16 can be searched too.
  const text = file.text ?? decodeBinary(file.bytes).replaceAll('\0', '');
  return MARKS.some((mark) => mark.test(text)) || isPrivateJwk(text);
}
