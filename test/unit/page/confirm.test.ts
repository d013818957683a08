import { spawnSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { objectDetail } from '../../../src/views/object-detail.ts';
import { shellWord } from '../../../src/base/shell-word.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { makeExample } from '../../fixtures/example.ts';
import { run, scratch, sshKey, TestRepository, TOOL_ENV } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { x509Authority, x509Signer } from '../../fixtures/x509.ts';

/** Does what the page tells the reader to do, and returns whether each command succeeded. */
async function follow(audit, oid, cwd) {
  const { steps } = await objectDetail(audit, oid);
  return steps.map(({ files, command }) => {
    for (const { name, bytes } of files) writeFileSync(join(cwd, name), bytes);
    return spawnSync('sh', ['-c', command], { cwd, env: { ...TOOL_ENV, TMPDIR: cwd } }).status === 0;
  });
}

test('the real tools agree with each verdict of a fresh example, in all three formats', async () => {
  const { tampered, keys, root, shiplogRoot } = makeExample();
  const { audit, report } = await auditRepository(tampered, { trust: Object.values(keys), root, shiplogRoot });
  const clone = scratch();
  run('git', ['clone', '-q', '--mirror', tampered, clone]);

  const seen = new Set();
  for (const { oid, verdict, format, authority } of [...report.commits, ...report.tags]) {
    const outcomes = await follow(audit, oid, clone);
    seen.add(`${verdict} ${format} ${authority} ${outcomes}`);
  }
  expect([...seen].sort()).toEqual([
    'invalid ssh null false,false',
    'trusted openpgp auditor true',
    // No list is checked for the root, its child, or shiplog's trust and policy commits.
    'trusted ssh chain true',
    'trusted ssh chain true,true',
    'trusted ssh shiplog true',
    'trusted ssh shiplog true,true',
    'trusted x509 auditor true,true',
    'unsigned null null true',
    'untrusted ssh null true,false',
  ]);
});

test("the commands fail for another CA's certificate, and for altered OpenPGP and X.509 commits", async () => {
  const [repository, authority, dana] = [new TestRepository(), x509Authority(), pgpKey('dana')];
  const altered = (signer) => {
    const body = repository.read('commit', repository.commit({ signer, message: 'Honest' }));
    const oid = repository.write('commit', body.toString().replace('Honest', 'Forged'));
    repository.setRef(`refs/heads/${signer.name}`, oid);
    return oid;
  };
  const foreign = repository.commit({ signer: x509Signer('eve', { issuer: x509Authority('Other Root') }) });
  const forgeries = [altered(dana), altered(x509Signer('ada', { issuer: authority }))];
  const { audit } = await auditRepository(repository, { trust: [authority.pem, dana.armored()] });

  expect(await follow(audit, foreign, repository.dir)).toEqual([true, false]);
  for (const oid of forgeries) expect(await follow(audit, oid, repository.dir)).toEqual([false]);
});

test("an odd path stays one word, and the auditor's own keys are checked as given", async () => {
  const [repository, ada, ben, cy] = [new TestRepository(), sshKey('ada'), sshKey('ben'), sshKey('cy')];
  const signersPath = `it's a "list" $(echo x)`;
  const root = repository.commit({ signer: ada, files: { [signersPath]: ada.line() } });
  const [byAda, byBen, byCy] = [ada, ben, cy].map((signer) => repository.commit({ signer }));
  const trust = [ben.publicKey, cy.line('valid-before="20200101"')];
  const { audit } = await auditRepository(repository, { root, signersPath, trust });

  expect(await follow(audit, byAda, repository.dir)).toEqual([true, true]);
  expect(await follow(audit, byBen, repository.dir)).toEqual([true, true]);
  expect(await follow(audit, byCy, repository.dir)).toEqual([true, false, false]);
});

test('a shell reads any quoted text back unchanged', () => {
  const text = fc.string({ unit: fc.constantFrom(...`a1'"\\$\`!*?~#&|;<>(){}[] \t\n=-é`) });
  fc.assert(
    fc.property(text, (word) => run('sh', ['-c', `printf '[%s]' ${shellWord(word)}`]).toString() === `[${word}]`),
  );
});
