import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { matchesPattern } from '../../../src/signatures/ssh/patterns.ts';
import { readSignersList } from '../../../src/signatures/ssh/signers-list.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { bytes, certified, check, contextAt, saved, softwareToken, sshSign } from '../../fixtures/ssh.ts';

const [alice, bob, authority] = ['alice', 'bob', 'authority'].map((name) => sshKey(name));
const KEY = alice.publicKey;
const CA = `cert-authority ${authority.publicKey}`;
const plain = await check(sshSign(alice));
const withCertificate = async (...flags) => check(sshSign(certified(alice, authority, flags)));
const judge = async (text, signature = plain, context = contextAt()) =>
  (await readSignersList(bytes(text))).judge(signature, context);

describe('a skipped line is explained', () => {
  it.each([
    [`a namespace="git" ${KEY}`, 'write namespaces='],
    [`a valid-until="20250101" ${KEY}`, 'write valid-before='],
    [`a namespaces=git ${KEY}`, 'straight double quotes'],
    [`a namespaces=“git” ${KEY}`, 'straight double quotes'],
    [`a namespaces="git ${KEY}`, 'never closed'],
    [`a namespaces="git",namespaces="x" ${KEY}`, 'twice'],
    [`a namespaces="git", ${KEY}`, 'end with a comma'],
    [`a cert-authority namespaces="git" ${KEY}`, 'where a key type'],
    [`a valid-after="2025-01-01" ${KEY}`, 'YYYYMMDD'],
    [`a valid-after="20250102",valid-before="20250101" ${KEY}`, 'not later than'],
    [`a@example.com, b@example.com ${KEY}`, 'a space follows a comma'],
    [`"a ${KEY}`, 'never closed'],
    [KEY, 'a principal such as an email address must come first'],
    ['a@example.com', 'no key'],
    [`a ${KEY.slice(0, -4)}`, 'cut short'],
    [`a ${KEY.replace('ed25519', 'rsa')}`, 'its key is of type ssh-ed25519'],
    [`a ssh-future AAAAB3NzaC1kc3M=`, '"ssh-future" is not supported'],
    [Buffer.from(`a ${KEY}`, 'utf16le').toString(), 'UTF-16'],
  ])('%s', async (line, cause) => {
    const list = await readSignersList(bytes(`# team\r\n\r\n${line}\n${bob.line()}`));
    expect(list.ignored).toEqual([{ line: 3, cause: expect.stringContaining(cause) }]);
    expect(list.keys).toEqual([{ fingerprint: bob.fingerprint, identities: [bob.email] }]);
    expect(list.judge(plain, contextAt()).reason).toBe('not-listed');
  });
});

describe('reasons', () => {
  it.each([
    [`a namespaces="file" ${KEY}`, 'wrong-namespace'],
    [`a namespaces="file",valid-before="20200101" ${KEY}`, 'outside-validity'],
    [`a valid-after="20300101" ${KEY}`, 'outside-validity'],
    [`!a ${KEY}`, 'identity-mismatch'],
    [`a cert-authority ${KEY}`, 'not-listed'],
  ])('%s is %s', async (line, reason) => {
    expect((await judge(line)).reason).toBe(reason);
  });

  it('says when an earlier line hides a later one from git', async () => {
    const judgement = await judge(`a namespaces="file" ${KEY}\nb ${KEY}`);
    expect(judgement).toMatchObject({ reason: 'wrong-namespace', detail: expect.stringContaining('A later line') });
  });

  it('for certificates', async () => {
    const usual = await withCertificate('-n', 'alice@example.com,root');
    const grant = { granted: true, entry: authority.fingerprint, identities: [alice.email], emailMatches: true };
    expect(await judge(`*@example.com ${CA}`, usual)).toEqual(grant);
    expect((await judge(`*@example.org ${CA}`, usual)).reason).toBe('identity-mismatch');
    expect((await judge(`* ${KEY}`, usual)).reason).toBe('not-listed');
    expect((await judge(`* ${CA}`, await withCertificate())).reason).toBe('identity-mismatch');
    expect((await judge(`* ${CA}`, await withCertificate('-h', '-n', 'a'))).reason).toBe('not-for-signing');
    const expired = await withCertificate('-n', 'a', '-V', '20200101:20210101');
    expect((await judge(`* ${CA}`, expired)).reason).toBe('outside-validity');
  });
});

describe('time', () => {
  it('judges valid-before at the latest time that is known', async () => {
    const line = `a valid-before="20250102" ${KEY}`;
    expect((await judge(line)).granted).toBe(true);
    expect((await judge(line, plain, { ...contextAt(), latestTime: START_TIME + 86_401 })).granted).toBe(false);
  });

  it('does not let a commit dated 0 revive an expired key, and neither does git', async () => {
    const repository = new TestRepository();
    const oid = repository.commit({ signer: alice, time: 0 });
    const signers = alice.line('valid-before="20200101"');
    const config = ['-c', `gpg.ssh.allowedSignersFile=${saved(signers)}`];
    expect(repository.git([...config, 'log', '--format=%G?'])).not.toBe('G');
    const audit = await auditRepository(repository, { trust: [signers], noChain: true });
    expect(audit.verdict(oid)).toBe('untrusted/outside-validity');
  });
});

it.each([
  ['Alice@Example.com', true],
  ['*@example.com', true],
  ['bob@example.com,*', true],
  ['@alice', true],
  ['"Alice A <alice@example.com>"', true],
  ['"Alice A <bob@example.com>"', false],
  ['bob@example.com', false],
  ['*@example.com,!alice@*', false],
])("the principals %s cover the committer's email: %s", async (principals, emailMatches) => {
  expect(await judge(`${principals} ${KEY}`)).toMatchObject({ granted: true, emailMatches });
});

it('shares equal judgements', async () => {
  const list = await readSignersList(bytes(alice.line('valid-before="20260101"')));
  expect(list.judge(plain, contextAt(START_TIME))).toBe(list.judge(plain, contextAt(START_TIME + 5)));
  expect(list.judge(plain, contextAt(2e9))).toBe(list.judge(plain, contextAt(2e9 + 5)));
});

it('tells FIDO keys apart by their application', async () => {
  const token = softwareToken('ed25519', 'ssh:a');
  const [type, base64] = token.publicKey.split(' ');
  const other = `${type} ${btoa(atob(base64).replace(/a$/, 'b'))}`;
  expect((await judge(`* ${token.publicKey}`, await check(token.sign()))).granted).toBe(true);
  expect((await judge(`* ${other}`, await check(token.sign()))).granted).toBe(false);
});

it('refuses to match more principals than it can afford', async () => {
  const principals = Array.from({ length: 5000 }, (_, at) => `name${at}`).join(',');
  expect((await judge(`${principals} ${KEY}`)).detail).toContain('too many principals');
});

it('matches patterns as a regular expression would', () => {
  const word = (...units) => fc.string({ unit: fc.constantFrom(...units), maxLength: 7 });
  fc.assert(
    fc.property(word('a', 'b', '*'), word('a', 'b', '*', '?'), (text, pattern) => {
      const expression = new RegExp(`^${pattern.replaceAll('?', '.').replaceAll('*', '.*')}$`);
      expect(matchesPattern(text, pattern)).toBe(expression.test(text));
    }),
    { numRuns: 2000 },
  );
});

it('reads or explains every line, whatever it holds', async () => {
  const unit = fc.constantFrom(KEY, 'a', ' ', '\t', '"', '\\', ',', '=', '\0', 'é', 'namespaces=', 'cert-authority');
  await fc.assert(
    fc.asyncProperty(fc.string({ unit }), async (rest) => {
      const { entries, ignored } = await readSignersList(bytes(`x${rest}`));
      expect(entries.length + ignored.length).toBe(1);
    }),
    { numRuns: 1000 },
  );
});
