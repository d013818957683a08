import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { builtInKeys } from '../../../src/trust/keys/built-in.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { run, sshKey } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { bytes, certified, sshKrl, sshSign } from '../../fixtures/ssh.ts';
import { x509Authority, x509Crl } from '../../fixtures/x509.ts';

const [alice, bob, authority] = [sshKey('alice'), sshKey('bob', { type: 'ecdsa' }), sshKey('authority')];
const [carol, root] = [pgpKey('carol'), x509Authority()];
const KEY = alice.publicKey;
const rfc4716 = run('ssh-keygen', ['-e', '-f', `${bob.path}.pub`]).toString();
const read = (content) => readKeyFile(bytes(content));
const summary = async (content) => {
  const { items, problems } = await read(content);
  return [...items.map(({ kind, fingerprint }) => `${kind} ${fingerprint}`), ...problems];
};
const openssl = (...args) => run('openssl', args);

const MIXED = [
  '# The team\n',
  `"Zoë Example" namespaces="git",valid-before="20300101" ${KEY} laptop\n`,
  `*@example.com cert-authority ${authority.publicKey}\n`,
  `${KEY} alice@laptop\n`,
  `${certified(alice, authority).publicKey}\n`,
  rfc4716,
  carol.armored(),
  root.pem,
].join('');

describe('what a file is', () => {
  it('may be everything at once', async () => {
    expect(await summary(MIXED)).toEqual([
      `ssh-signer ${alice.fingerprint}`,
      `ssh-authority ${authority.fingerprint}`,
      `ssh-key ${alice.fingerprint}`,
      `ssh-certificate ${alice.fingerprint}`,
      `ssh-key ${bob.fingerprint}`,
      `openpgp-key ${carol.fingerprint}`,
      `x509-certificate ${root.fingerprint}`,
    ]);
  });

  it('gives items that read back as themselves', async () => {
    for (const item of (await read(MIXED)).items)
      expect(await read(item.content)).toEqual({ items: [item], problems: [] });
  });

  it.each([
    ['binary OpenPGP', () => carol.binary(), 'openpgp-key'],
    ['DER', () => openssl('x509', '-in', root.path, '-outform', 'DER'), 'x509-certificate'],
    ['a CRL', () => readFileSync(x509Crl(root).path), 'x509-crl'],
    ['a KRL', () => sshKrl([`key: ${KEY}`]), 'ssh-krl'],
    ['a KEYS file', () => `Our keys.\n\npub ed25519\nuid Carol\n\n${carol.armored()}\nThat is all.\n`, 'openpgp-key'],
    ['RFC 4716 in a mail', () => `Hello,\n\n${rfc4716}\nBob\n`, 'ssh-key'],
    ['RFC 4716 with a folded header', () => rfc4716.replace('Comment: "', 'Comment: "long \\\nfolded '), 'ssh-key'],
    ['authorized_keys', () => `no-pty,command="echo \\"a, b\\"",from="*.example.com" ${KEY} x\n`, 'ssh-key'],
  ])('%s', async (_, content, kind) => {
    expect(await read(content())).toMatchObject({ items: [{ kind }], problems: [] });
  });

  it.each([
    ['', 'empty'],
    ['# nobody yet\n', 'only comments'],
    ['<!DOCTYPE html><title>Sign in</title>', 'web page'],
    ['Not Found', 'not found'],
    ['https://example.com/alice.keys', 'an address'],
    [sshSign(alice), 'a signature'],
    ['PK\x03\x04\0\0', 'an archive'],
    ['# v2 git bundle\n\0', 'git bundle'],
    ['{"message":"API rate limit exceeded"}', 'rate limit'],
    ['[]', 'empty'],
    [`[{"key":"${KEY}"`, 'cut off'],
    ['Dear all,\nhello.', 'text with no key'],
    [rfc4716.replace(/---- END.*/, ''), 'no END line'],
    [Buffer.from(`\ufeff${sshKrl([`key: ${KEY}`]).toString('latin1')}`, 'utf16le'), 'saved as text'],
  ])('with no key, case %#, is named', async (content, words) => {
    const problems = [{ kind: 'unreadable', message: expect.stringContaining(words) }];
    expect(await read(content)).toMatchObject({ items: [], problems });
  });
});

describe('however it was saved', () => {
  it.each([
    ['UTF-16 from PowerShell', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')],
    ['UTF-16BE without a mark', (text) => Buffer.from(text, 'utf16le').swap16()],
    ['a byte-order mark', (text) => `\ufeff${text}`],
    ['Windows-1252', (text) => Buffer.from(text, 'latin1')],
    ['CR line ends', (text) => text.replaceAll('\n', '\r')],
    ['indentation and trailing blanks', (text) => text.replace(/^.+$/gm, ' \t$&  ')],
    ['tabs', (text) => text.replace(/ (?=ssh-|AAAA)/g, '\t')],
    ['no-break spaces', (text) => text.replace(/ (?=ssh-|AAAA)/g, '\u00a0')],
    ["DOS's end-of-file mark", (text) => `${text}\x1a`],
  ])('%s', async (_, save) => {
    expect(await read(save(MIXED))).toEqual(await read(MIXED));
  });
});

it('names the line at which a file changes its encoding', async () => {
  const wide = (text) => Buffer.from(text, 'utf16le');
  const problems = [{ line: 2, message: expect.stringContaining('partly in UTF-16') }];
  for (const parts of [
    [Buffer.from(bob.line()), wide(alice.line())],
    [wide(`\ufeff${bob.line()}`), Buffer.from(alice.line())],
  ]) {
    expect(await read(Buffer.concat(parts))).toMatchObject({ items: [], problems });
  }
});

it('reports an SSH key that runs into an armored block', async () => {
  expect((await read(`${KEY} laptop${root.pem}`)).problems).toMatchObject([{ kind: 'unreadable', line: 1 }]);
});

describe('a restriction is never lost', () => {
  it.each([
    `# ${KEY}`,
    `\u200b#alice ${KEY}`,
    `"#alice" namespace="git" ${KEY}`,
    `// ${KEY}`,
    `;alice ${KEY}`,
    `REM ${KEY}`,
    `@revoked ${KEY}`,
    `@cert-authority *.example.com ${KEY}`,
    `cert-authority ${KEY}`,
    `cert-authority,principals="a" ${KEY}`,
    `namespaces="file" ${KEY}`,
    `valid-before="20200101" ${KEY}`,
    `expires="20200101" ${KEY}`,
    `alice,valid-before="20200101" ${KEY}`,
    `alice valid-before="20200101"\n${KEY}`,
    `alice cert-authority\n\n  ${KEY}`,
    `alice cert-authority\nnamespaces="git" ${KEY}`,
    `alice valid-before=“20200101” ${KEY}`,
    rfc4716.replace(/^/gm, '# '),
    carol.armored().replace(/^/gm, '# '),
    root.pem.replace(/^/gm, '# '),
  ])('case %#', async (text) => {
    const { items, problems } = await read(text);
    expect(items.map(({ kind }) => kind)).toEqual([]);
    expect(problems).not.toEqual([]);
  });

  it('keeps the expiry of authorized_keys', async () => {
    const { items } = await read(`no-pty,expiry-time="20200101" ${KEY}`);
    expect(items).toMatchObject([{ kind: 'ssh-signer', validUntil: Date.UTC(2020, 0, 1) / 1000 }]);
  });

  it('names the line that OpenSSH would skip, and keeps the rest', async () => {
    expect(await summary(`${bob.line()}\n${alice.line('namespace="git"')}`)).toEqual([
      `ssh-signer ${bob.fingerprint}`,
      { kind: 'line-ignored', line: 3, message: expect.stringContaining('write namespaces=') },
    ]);
  });
});

describe("a forge's list", () => {
  const json = (value) => JSON.stringify(value, null, 2);

  it.each([
    ['GitHub', [{ id: 1, key: KEY }]],
    [
      'GitLab',
      [{ id: 1, title: 'laptop', key: `${KEY} Alice (example.com)`, expires_at: null, usage_type: 'signing' }],
    ],
    [
      'Gitea',
      [{ id: 1, key: KEY, title: 'a\nb', fingerprint: 'SHA256:x', key_type: 'user', user: { login: 'alice' } }],
    ],
    ['Gogs', { id: 1, key: KEY, url: 'https://example.com/api/v1/user/keys/1', title: 'laptop' }],
  ])('of SSH keys from %s', async (_, list) => {
    expect(await summary(json(list))).toEqual([`ssh-key ${alice.fingerprint}`]);
  });

  it('copied with a Markdown fence', async () => {
    expect(await summary(['```json', json([{ key: KEY }]), '```'].join('\n'))).toEqual([
      `ssh-key ${alice.fingerprint}`,
    ]);
  });

  it('of several pages', async () => {
    expect(await summary(json([{ key: KEY }]) + json([{ key: bob.publicKey }]))).toHaveLength(2);
  });

  it('of OpenPGP keys from GitHub and GitLab', async () => {
    const github = { key_id: 'AB', public_key: 'xsBN', raw_key: carol.armored().replaceAll('\n', '\r\n') };
    for (const entry of [github, { id: 1, key: carol.armored() }]) {
      expect(await summary(json([entry]))).toEqual([`openpgp-key ${carol.fingerprint}`]);
    }
  });

  it("keeps GitLab's expiry", async () => {
    const { items } = await read(json([{ key: KEY, expires_at: '2030-01-02T01:00:00.000+01:00' }]));
    expect(items).toMatchObject([{ validUntil: Date.UTC(2030, 0, 2) / 1000 }]);
  });

  it.each([
    [{ key: KEY, usage_type: 'auth' }, 'only for logging in'],
    [{ key: KEY, expires_at: 'soon' }, 'expiry'],
    [{ key: KEY.slice(0, -4) }, 'cut short'],
    [{ raw_key: carol.armored(), revoked: true }, 'revoked'],
    [{ key_id: 'AB', public_key: 'xsBN' }, '.gpg'],
    [{ login: 'alice' }, 'no "key" field'],
  ])('leaves out entry %# and says why', async (entry, words) => {
    expect(await summary(json([{ key: bob.publicKey }, entry]))).toEqual([
      `ssh-key ${bob.fingerprint}`,
      expect.objectContaining({ message: expect.stringMatching(new RegExp(`^Entry 2.*${words}`)) }),
    ]);
  });
});

describe('a private key is refused, with all that came with it', () => {
  const openssh = readFileSync(alice.path, 'utf8');
  const pkcs8 = (...flags) => openssl('pkcs8', '-topk8', '-in', root.key, ...flags);

  it.each([
    ['OpenSSH', () => openssh],
    ['OpenSSH after public keys', () => MIXED + openssh],
    ['OpenSSH in UTF-16', () => Buffer.from(`\ufeff${openssh}`, 'utf16le')],
    ['OpenSSH without armor', () => openssh.replace(/-----.*/g, '')],
    ['OpenSSH in JSON', () => JSON.stringify([{ key: KEY }, { key: openssh }])],
    ['PEM', () => root.pem + openssl('pkey', '-in', root.key, '-traditional')],
    ['encrypted PKCS#8', () => pkcs8('-passout', 'pass:secret')],
    ['PKCS#8 as DER', () => pkcs8('-nocrypt', '-outform', 'DER')],
    ['PKCS#8 as bare base64', () => pkcs8('-nocrypt', '-outform', 'DER').toString('base64')],
    ['encrypted PKCS#8 as DER', () => pkcs8('-passout', 'pass:secret', '-outform', 'DER')],
    ['Ed25519 PKCS#8 as DER', () => openssl('genpkey', '-algorithm', 'ed25519', '-outform', 'DER')],
    ['PKCS#12', () => openssl('pkcs12', '-export', '-in', root.path, '-inkey', root.key, '-passout', 'pass:x')],
    [
      'PuTTY',
      () => `PuTTY-User-Key-File-3: ssh-ed25519\nPublic-Lines: 1\n${KEY.split(' ')[1]}\nPrivate-Lines: 1\nAAAA\n`,
    ],
    ['OpenPGP', () => carol.secret('--armor')],
    ['binary OpenPGP', () => carol.secret()],
    ['binary OpenPGP after a public key', () => Buffer.concat([carol.binary(), carol.secret()])],
    ['OpenPGP under a public label', () => carol.secret('--armor').toString().replaceAll('PRIVATE', 'PUBLIC')],
  ])('%s', async (_, content) => {
    const problem = { kind: 'private-key', line: null, message: expect.stringContaining('nothing in it was used') };
    expect(await read(content())).toEqual({ items: [], problems: [problem] });
  });
});

it('always has something to say, and never throws', async () => {
  const lines = fc.array(fc.oneof(fc.constantFrom(...MIXED.split('\n')), fc.string(), fc.json()), { maxLength: 8 });
  const content = fc.oneof(
    fc.uint8Array(),
    fc.json(),
    lines.map((chosen) => chosen.join('\n')),
  );
  await fc.assert(
    fc.asyncProperty(content, async (given) => {
      expect(await summary(given)).not.toEqual([]);
    }),
    { numRuns: 500 },
  );
});

it("ships GitHub's keys as the OpenPGP reader reads them, and trusts neither", async () => {
  const keys = builtInKeys();
  const items = keys.map(({ item }) => item);
  expect(await read(Buffer.concat(items.map(({ content }) => content)))).toEqual({ items, problems: [] });
  expect(keys.map(({ item, role, forge }) => [item.fingerprint, role, forge.name])).toEqual([
    ['5DE3E0509C47EA3CF04A42D34AEE18F83AFDEB23', 'known', 'GitHub'],
    ['968479A1AFF927E37D1A566BB5690EEEBB952194', 'known', 'GitHub'],
  ]);
});
