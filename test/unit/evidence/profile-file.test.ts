import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { profileFrom } from '../../../src/audit/inputs.ts';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { SigtrailError } from '../../../src/base/errors.ts';
import { readProfileFile, writeProfileFile } from '../../../src/evidence/profile-file.ts';
import { keysToStore } from '../../../src/ui/export/adopt-keys.ts';
import { sshKey } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { bytes, sshKrl } from '../../fixtures/ssh.ts';
import { x509Authority, x509Crl } from '../../fixtures/x509.ts';

const [alice, bob, forge] = ['alice', 'bob', 'forge'].map((name) => sshKey(name));
const authority = x509Authority();
const file = (name, content) => ({ name, bytes: bytes(content) });
const profile = await profileFrom({
  origin: 'auditor',
  trust: [
    file('a-signers', alice.line('valid-before="20300101"') + bob.line('namespace="git"')),
    file('b-ca', authority.pem),
  ],
  known: [file('c-Zoë\u202e', pgpKey('carol').armored())],
  revoked: [file('d-krl', sshKrl([`key: ${bob.publicKey}`])), file('e-crl', x509Crl(authority).pem)],
  forgeKeys: [file('f-forge', forge.publicKey)],
  root: 'a'.repeat(40),
  shiplogRoot: 'b'.repeat(64),
  signersPath: 'keys/signers',
  refs: ['main', 'v1'],
  rules: file('rules', '{"commit_message_regex": "^\\\\w+: ", "max_file_size": 2}'),
});
profile.range = { from: ['v1'], to: 'main' };
Object.assign(profile.shiplog, { authors: [alice.email], signers: [profile.keys[0].item], requireSigned: false });

const text = writeProfileFile(profile);
const read = (content, origin = 'auditor') => readProfileFile(bytes(content), origin);
const minimal = (fields) => JSON.stringify({ format: 'sigtrail-profile', version: 1, ...fields });
const key = (fields) => ({ keys: [{ role: 'trusted', lines: [alice.publicKey], ...fields }] });

test('a profile with every kind of key comes back as it was', async () => {
  expect([profile.keys.length, profile.keyProblems.length]).toEqual([6, 1]);
  expect(await read(text)).toEqual(profile);
});

test('the text is readable, a line for each line of a key', () => {
  expect(text).toContain(alice.publicKey);
  expect(text).toContain(`\n        "${authority.pem.split('\n')[1]}",\n`);
  expect(text).not.toContain('\u202e');
});

test.each([
  ['UTF-16', Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['a byte-order mark and CRLF', `\ufeff${text.replaceAll('\n', '\r\n')}`],
  ['a comment and a trailing comma', `// Ours\n${text.replace(/\]\n\}\n$/, '],\n}')}`],
])('saved with %s it reads the same', async (_, content) => {
  expect(await read(content)).toEqual(profile);
});

test('the caller says whose word it is', async () => {
  const linked = await read(text, 'link');
  expect(new Set([linked.pinOrigin, ...linked.keys.map(({ origin }) => origin)])).toEqual(new Set(['link']));
});

test('one written by hand needs only what it sets', async () => {
  expect(await read(minimal({}))).toEqual(emptyProfile());
  const { keys, root } = await read(
    minimal({ root: `did:repo:${'A'.repeat(40)}`, ...key({ lines: [alice.publicKey, bob.publicKey] }) }),
  );
  expect([root, ...keys.map(({ item }) => item.fingerprint)]).toEqual([
    'a'.repeat(40),
    alice.fingerprint,
    bob.fingerprint,
  ]);
});

test.each([
  ['', 'is empty'],
  [alice.line(), 'not a sigtrail audit profile'],
  ['{"version": 1, "result": "pass"}', 'not a sigtrail audit profile'],
  [text.slice(0, 200), 'not valid JSON'],
  [minimal({ root: null }).replace('}', ', "root": null}'), 'a second time'],
  [minimal({ version: 2, later: true }), 'version is 2'],
  [minimal({ roots: 'a'.repeat(40) }), 'roots is not a known field'],
  [minimal({ root: 'abc123' }), 'root cannot be used'],
  [minimal({ root: '' }), 'root cannot be used'],
  [minimal({ signersPath: '../keys' }), 'signersPath cannot be used'],
  [minimal({ noChain: 'false' }), 'noChain must be true or false'],
  [minimal({ refs: ['main', 1] }), 'refs[1] must be a string'],
  [minimal({ range: { from: [] } }), 'range.to must be a string, but is missing'],
  [minimal({ shiplog: { requireSigned: 1 } }), 'shiplog.requireSigned must be'],
  [minimal({ rules: { reject_unsigned: true } }), 'rules.reject_unsigned is not a known field'],
  [minimal({ rules: { max_file_size: 'big' } }), 'max_file_size must be'],
  [minimal(key({ role: undefined })), 'keys[0].role must be one of'],
  [minimal(key({ origin: 'auditor' })), 'keys[0].origin is not a known field'],
  [minimal(key({ fingerprint: bob.fingerprint })), 'keys[0].fingerprint is not that of the key'],
  [minimal(key({ base64: 'AAAA' })), 'keys[0] must have either'],
  [minimal(key({ role: 'revoked', lines: [alice.publicKey, bob.publicKey.slice(0, 40)] })), 'keys[0] cannot be used'],
  [minimal(key({ lines: readFileSync(alice.path, 'utf8').split('\n') })), 'private key'],
])('a faulty one is refused with its cause (%#)', async (content, cause) => {
  await expect(read(content)).rejects.toMatchObject({ code: 'bad-file', message: expect.stringContaining(cause) });
});

test('any value in any field is read or refused, and never crashes', async () => {
  const field = fc.constantFrom(...Object.keys(JSON.parse(text)));
  const property = fc.asyncProperty(field, fc.jsonValue(), fc.boolean(), async (name, value, inList) => {
    const outcome = await read(minimal({ [name]: inList ? [value] : value })).catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(SigtrailError);
    else expect(await read(writeProfileFile(outcome))).toEqual(outcome);
  });
  await fc.assert(property, { numRuns: 150 });
});

test("adopting its keys undoes no revocation and loses no forge's mark", () => {
  const [first, marked] = [profile.keys[0], profile.keys.at(-1)];
  const stored = [{ ...first, role: 'revoked', repository: 'here' }];
  expect(keysToStore([first, marked, { ...marked, role: 'trusted', forge: null }], stored, 'here')).toEqual([
    stored[0],
    { ...marked, role: 'trusted', repository: 'here' },
  ]);
});
