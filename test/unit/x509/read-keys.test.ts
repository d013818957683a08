import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import x509 from '../../../src/signatures/x509/index.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { run, START_TIME } from '../../fixtures/git.ts';
import { DAY, x509Authority, x509Crl, x509Signer } from '../../fixtures/x509.ts';
import { bytes, derOf, itemsOf } from './support.ts';

const root = x509Authority('Zoë’s Root', { from: START_TIME, until: START_TIME + DAY });
const ada = x509Signer('ada', { issuer: root, type: 'rsa' });
const crl = x509Crl(root, [ada]);
const read = (content) => readKeyFile(bytes(content));
const openssl = (...args) => run('openssl', args);
const bundle = (form) =>
  openssl('crl2pkcs7', '-in', crl.path, '-certfile', root.path, '-certfile', ada.path, '-outform', form);

test('a certificate and a CRL are described, and kept as OpenSSL writes them', async () => {
  const [authority, list] = (await read(root.pem + crl.pem)).items;
  expect(authority).toMatchObject({
    kind: 'x509-certificate',
    content: bytes(root.pem),
    fingerprint: root.fingerprint,
    description: 'Certificate authority, ECDSA P-256',
    identities: ['Zoë’s Root'],
    validFrom: START_TIME,
    validUntil: START_TIME + DAY,
  });
  expect(list).toMatchObject({
    kind: 'x509-crl',
    content: bytes(crl.pem),
    description: 'Revocation list, 1 certificate',
  });
});

test.each([
  ['a bundle with a repeat', root.pem + ada.pem + root.pem, [root, ada]],
  ["OpenSSL's text before it", openssl('x509', '-in', root.path, '-text'), [root]],
  ['indented YAML', `ca: |\n${root.pem.replace(/^/gm, '\t  ')}`, [root]],
  ['a quoted mail', root.pem.replace(/^/gm, '> '), [root]],
  ['one line', `CA="${root.pem.replaceAll('\n', '\\n')}"`, [root]],
  ['UTF-16 with CRLF', Buffer.from(`\ufeff${root.pem.replaceAll('\n', '\r\n')}`, 'utf16le'), [root]],
  ['base64 alone', derOf(root).toString('base64'), [root]],
  ['DER', derOf(root), [root]],
  ['a CRL in DER', derOf(crl), [crl]],
  ['PKCS#7 in PEM', bundle('PEM'), [root, ada, crl]],
  ['PKCS#7 in DER', bundle('DER'), [root, ada, crl]],
])('%s gives the same items as clean files', async (_, content, expected) => {
  expect(await read(content)).toEqual({ items: await itemsOf(expected), problems: [] });
});

test.each([
  ['PEM beside a certificate', ada.pem + readFileSync(ada.key)],
  ['PKCS#1', openssl('rsa', '-in', ada.key, '-traditional', '-outform', 'DER')],
  ['SEC 1', openssl('ec', '-in', root.key, '-outform', 'DER')],
  ['PKCS#8', openssl('pkcs8', '-topk8', '-nocrypt', '-in', root.key, '-outform', 'DER')],
  ['encrypted PKCS#8', openssl('pkcs8', '-topk8', '-passout', 'pass:example', '-in', root.key, '-outform', 'DER')],
  ['PKCS#12', openssl('pkcs12', '-export', '-in', ada.path, '-inkey', ada.key, '-passout', 'pass:example')],
])('a private key as %s refuses the file', async (_, content) => {
  expect(await read(content)).toMatchObject({ items: [], problems: [{ kind: 'private-key' }] });
});

test.each([
  ['cut off', ada.pem.slice(0, 200), 'cut off'],
  ['short of a line', ada.pem.replace(/\n.{64}\n/, '\n'), 'no readable certificate'],
  ['a request', openssl('req', '-new', '-key', ada.key, '-subj', '/CN=ada'), 'request for a certificate'],
  ['marked as distrusted', openssl('x509', '-in', ada.path, '-addreject', 'emailProtection'), 'trust settings'],
])('a block that is %s is reported at its line, and the rest is read', async (_, block, cause) => {
  const { items, problems } = await read(`${root.pem}${block}\n${crl.pem}`);
  expect(items).toEqual(await itemsOf([root, crl]));
  expect(problems).toMatchObject([{ kind: 'unreadable', message: expect.stringContaining(cause) }]);
  expect(problems[0].line).toBeGreaterThanOrEqual(root.pem.split('\n').length);
});

test('a block without its first line is reported where it starts, and the rest is read', async () => {
  const { items, problems } = await read(`${root.pem}${ada.pem.replace(/.*\n/, '')}\n${crl.pem}`);
  expect(items).toEqual(await itemsOf([root, crl]));
  const message = expect.stringContaining('BEGIN line is missing');
  expect(problems).toContainEqual({ kind: 'unreadable', line: root.pem.split('\n').length, message });
});

test("other formats' files are passed over", async () => {
  const text = '0 ssh-ed25519 AAAA\n-----BEGIN PGP PUBLIC KEY BLOCK-----\n=\n-----END PGP PUBLIC KEY BLOCK-----\n';
  expect(await x509.readKeys({ bytes: bytes(text), text })).toEqual({ items: [], problems: [] });
});

test('a damaged file never throws, and whatever is read can be read again', async () => {
  const property = fc.asyncProperty(fc.constantFrom(root, crl), fc.nat(), fc.nat(255), async (file, at, byte) => {
    const der = derOf(file);
    der[at % der.length] = byte;
    const { items, problems } = await read(der);
    expect(items.length + problems.length).toBe(1);
    for (const item of items) expect((await read(item.content)).items).toEqual([item]);
  });
  await fc.assert(property, { numRuns: 150 });
});
