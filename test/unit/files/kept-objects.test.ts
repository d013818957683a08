import { expect, test } from 'vitest';
import { readEvidence, writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { bytesSource } from '../../../src/git/files.ts';
import { archiveShipment } from '../../../src/files/archive/index.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { run, sshKey, TestRepository } from '../../fixtures/git.ts';

test('evidence keeps what a clean merge and a comparison of files read, and no other file', async () => {
  const [ann, git] = [sshKey('ann'), new TestRepository()];
  git.commit({ signer: ann, files: { 'src/f': 'a\nb\nc\n', '.gitattributes': 'notes export-ignore', notes: 'n' } });
  git.git(['branch', 'side']);
  git.commit({ signer: ann, files: { 'src/f': 'A\nb\nc\n' } });
  git.git(['switch', '-q', 'side']);
  git.commit({ signer: ann, files: { 'src/f': 'a\nb\nC\n', 'docs/d': 'd' } });
  git.as({}, ['merge', '-q', '-m', 'Merge', 'main']);
  const files = archiveShipment(bytesSource(run('git', ['archive', 'HEAD'], { cwd: git.dir })));
  const given = { trust: [ann.line()], acceptCleanMerges: true, options: { files } };

  const { audit } = await auditRepository(git, given);
  const { bytes } = await writeEvidence(audit.repository, audit.profile, { withTreeOf: audit.files.commit });
  const { repository } = await readEvidence(bytesSource(bytes));
  const { report, object } = await auditRepository(repository, given);
  expect(report).toMatchObject({ result: 'pass', files: { matched: 3, exportIgnored: 1 } });
  expect(object(audit.files.commit).cleanMerge).toBe(true);
  await expect(repository.objects.read(git.git(['rev-parse', 'HEAD:docs/d']))).rejects.toThrow();
});
