import fc from 'fast-check';
import { expect, it } from 'vitest';
import { profileFrom } from '../../../src/audit/inputs.ts';
import { readProfileFile, writeProfileFile } from '../../../src/evidence/profile-file.ts';
import { readFingerprintList } from '../../../src/trust/keys/fingerprint-list.ts';
import { parseFingerprint } from '../../../src/trust/keys/fingerprints.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { run, sshKey, TestRepository } from '../../fixtures/git.ts';
import { gpg, pgpKey } from '../../fixtures/openpgp.ts';
import { bytes } from '../../fixtures/ssh.ts';

const [alice, carol] = [sshKey('alice'), pgpKey('carol')];
carol.addSubkey();
const [SSH, PGP] = [alice.fingerprint, carol.fingerprint];
const spaced = PGP.toLowerCase().replace(/.{4}/g, '$& ');
const file = (text) => ({ name: 'list.txt', bytes: bytes(text) });

async function read(text) {
  const { items, problems } = await readKeyFile(bytes(text));
  return { items: items.map(({ kind, fingerprint }) => `${kind} ${fingerprint}`), problems };
}

it('reads an OpenPGP fingerprint in any case and spacing', () => {
  const noise = fc.array(fc.tuple(fc.boolean(), fc.constantFrom('', '', ' ', '\u00a0', '\t')), {
    minLength: 40,
    maxLength: 40,
  });
  fc.assert(
    fc.property(noise, (changes) => {
      const text = changes.map(([lower, gap], at) => (lower ? PGP[at].toLowerCase() : PGP[at]) + gap).join('');
      expect(parseFingerprint(text).fingerprint).toBe(PGP);
      expect(readFingerprintList(`${text}# Carol`).items.map(({ fingerprint }) => fingerprint)).toEqual([PGP]);
    }),
    { seed: 1 },
  );
});

it.each([
  [PGP.slice(-16), 'key id'],
  [`0x${PGP.slice(-8)}`, 'key id'],
  [PGP.slice(1), '39 hex digits'],
  [SSH.slice(0, -1), 'no whole SSH fingerprint'],
  [`MD5:${'ab:'.repeat(15)}ab`, 'MD5'],
  ['carol@example.com', 'no fingerprint'],
  ['', 'no fingerprint'],
])('refuses "%s"', (text, why) => expect(() => parseFingerprint(text)).toThrow(why));

it.each([
  ['with comments', `# Release keys\n${spaced} # Carol\n\n${SSH}  # Alice\n`],
  ['with names', `0x${PGP} Abe Dee\n${SSH} alice@example.com`],
  ['in Markdown', `- \`${PGP}\`\n- \`${SSH}\``],
  [
    'from the tools',
    `${gpg(['--fingerprint', '--fingerprint'])}${run('ssh-keygen', ['-lf', '-'], { input: alice.publicKey })}`,
  ],
  ['from Windows', Buffer.from(`\ufeff${PGP}\r\n${SSH}\r\n`, 'utf16le')],
])('reads a list %s', async (_, text) => {
  expect(await read(text)).toEqual({ items: [`openpgp-fingerprint ${PGP}`, `ssh-fingerprint ${SSH}`], problems: [] });
});

it.each([`${PGP} ${PGP}`, `${PGP} (revoked)`, PGP.slice(2), `Do not trust ${PGP}`, `${SSH} valid-before="20200101"`])(
  'reports the line "%s", and takes nothing from it',
  async (line) => {
    const { items, problems } = await read(`${'A'.repeat(40)}\n${line}\n`);
    expect([items, problems.map(({ line }) => line)]).toEqual([[`openpgp-fingerprint ${'A'.repeat(40)}`], [2]]);
  },
);

it('takes no fingerprint from a principal, or from the text around armor', async () => {
  expect((await read(`${PGP} ${alice.publicKey}`)).items).toEqual([`ssh-signer ${SSH}`]);
  const { items, problems } = await read(`${PGP}\n${'A'.repeat(40)}\n${carol.armored()}`);
  expect([items, problems.map(({ line }) => line)]).toEqual([[`openpgp-key ${PGP}`], [2]]);
});

it.each([
  [{ trust: [file(`${PGP}\n${PGP.slice(-16)}\n`)] }, /line 2.*key id/],
  [{ revoked: [file(PGP)] }, /only refers to a key/],
  [{ trustForges: ['gitlab'] }, /No keys are built in/],
])('stops the audit for an input that would mislead', async (inputs, why) => {
  await expect(profileFrom({ origin: 'auditor', ...inputs })).rejects.toThrow(why);
});

it('does not take a run of zeros in armor for a fingerprint', async () => {
  const padded = Buffer.concat([carol.binary(), Buffer.from([0xd1, 190]), Buffer.alloc(190)]);
  const [{ content }] = (await readKeyFile(new Uint8Array(padded))).items;
  expect(Buffer.from(content).toString()).toMatch(/^A{64}$/m);
  expect((await readKeyFile(content)).problems).toEqual([]);
});

it('keeps fingerprints and a trusted forge in a profile', async () => {
  const profile = await profileFrom({ origin: 'auditor', trustKeys: [spaced, SSH], trustForges: ['GitHub'] });
  expect(profile.keys.map(({ role, forge }) => [role, forge?.name].join())).toEqual([
    ...['trusted,', 'trusted,'],
    ...['trusted,GitHub', 'trusted,GitHub'],
  ]);
  expect((await readProfileFile(bytes(writeProfileFile(profile)), 'auditor')).keys).toEqual(profile.keys);
});

it('takes a fingerprint that was added under a listing which ends with a subkey', async () => {
  const [listing, added] = [gpg(['--fingerprint', PGP]).toString(), 'AB'.repeat(20)];
  for (const text of [listing + added, `${listing.trimEnd()}\n${added}`, `${listing}# Erin\n  ${added}`]) {
    expect((await read(text)).items).toEqual([`openpgp-fingerprint ${PGP}`, `openpgp-fingerprint ${added}`]);
  }
});

it("does not make a second signer of a principal's second key", async () => {
  const [repository, spare] = [new TestRepository(), sshKey('spare')];
  repository.commit();
  for (const signer of [alice, spare]) repository.tag(signer.name, { signer });
  const result = async (...trust) =>
    (await auditRepository(repository, { require: 'tag', minSigners: 2, trust, trustKeys: [spare.fingerprint] }))
      .result;
  expect(await result(alice.line())).toBe('pass');
  for (const principal of [alice.email, `"Alice <${alice.email}> (work)"`]) {
    expect(await result(alice.line(), `${principal} ${spare.publicKey}`)).toBe('fail');
  }
});
