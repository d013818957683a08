import { describe, expect, it } from 'vitest';
import { auditPush, auditRepository, ZERO } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';

const [ada, eve] = ['ada', 'eve'].map((name) => sshKey(name));
const commitsOf = ({ report }) => report.commits.map(({ oid }) => oid);

function story() {
  const made = new Story(ada);
  made.good = made.add(ada, made.root, [ada]);
  made.bad = made.add(eve, made.good, [ada], { on: null });
  return made;
}

describe('scope', () => {
  it.each(['refs/heads/side', 'refs/remotes/origin/side', 'refs/tags/light'])('covers %s', async (ref) => {
    const repository = story();
    repository.setRef(ref, repository.bad);
    expect((await auditRepository(repository)).result).toBe('fail');
    expect((await auditRepository(repository, { refs: ['main'] })).result).toBe('pass');
  });

  it('leaves other refs out, says so, and ignores replacements', async () => {
    const repository = story();
    repository.setRef('refs/pull/1/head', repository.bad);
    repository.setRef(`refs/replace/${repository.good}`, repository.root);
    const found = await auditRepository(repository);
    expect(commitsOf(found)).toEqual([repository.good, repository.root]);
    expect(found.report.notChecked).toContain('2 refs of the repository lay outside the scope.');
  });

  it('covers a detached HEAD', async () => {
    const repository = story();
    repository.git(['update-ref', '--no-deref', 'HEAD', repository.bad]);
    expect((await auditRepository(repository)).verdict(repository.bad)).toBe('untrusted/not-listed');
  });

  it('does not let a tag stand in for the branch of its name', async () => {
    const repository = story();
    repository.setRef('refs/heads/main', repository.bad);
    repository.setRef('refs/tags/main', repository.good);
    expect((await auditRepository(repository, { refs: ['main'] })).result).toBe('fail');
  });

  it('covers tags only when they are named, once refs are', async () => {
    const repository = story();
    const tag = repository.tag('v1', { signer: eve, target: repository.good });
    expect((await auditRepository(repository, { refs: ['main'] })).report.tags).toEqual([]);
    expect((await auditRepository(repository, { refs: ['main', 'v1'] })).verdict(tag)).toBe('untrusted/not-listed');
  });

  it('lists commits as git log --date-order does', async () => {
    const repository = story();
    repository.add(ada, [repository.add(ada, repository.good, [ada], { time: 5 }), repository.bad], [ada]);
    expect(commitsOf(await auditRepository(repository))).toEqual(
      repository.git(['rev-list', '--date-order', '--all']).split('\n'),
    );
  });

  it('reports only a range, with authority still from the root', async () => {
    const repository = story();
    const [byAda, byEve] = [
      repository.add(ada, repository.bad, [ada]),
      repository.add(eve, repository.bad, [ada], { on: 'side' }),
    ];
    const inRange = (to) =>
      auditRepository(repository, { root: repository.root, profile: { range: { from: [repository.bad], to } } });
    const good = await inRange('main');
    expect([good.result, ...commitsOf(good)]).toEqual(['pass', byAda]);
    expect((await inRange(byEve)).result).toBe('fail');
    await expect(inRange(repository.good)).rejects.toThrow('The range holds no commit');
  });

  it('judges a push that brings no commit', async () => {
    const repository = story();
    const tag = repository.tag('v1', { signer: ada, target: repository.good });
    const pushed = (ref, oid) => auditPush(repository, ref, ZERO, oid, { root: repository.good });
    expect((await pushed('refs/heads/new', repository.good)).report).toMatchObject({ result: 'pass', commits: [] });
    expect((await pushed('refs/tags/v2', tag)).errors).toEqual(['tag-name-mismatch']);
    const byEve = repository.tag('v3', { signer: eve, target: repository.root });
    expect((await pushed('refs/tags/v3', byEve)).result).toBe('fail');
  });

  it.each(['', '# none yet\n'])('warns of a revocation file that holds only %j', async (text) => {
    const repository = story();
    const [without, given] = [
      await auditRepository(repository),
      await auditRepository(repository, { revoked: [text] }),
    ];
    expect([given.result, given.errors]).toEqual([without.result, without.errors]);
    expect(given.findings('key-file-note')).toMatchObject([
      { severity: 'warning', message: expect.stringContaining('revokes nothing') },
    ]);
  });

  it('refuses what cannot be audited', async () => {
    await expect(auditRepository(new TestRepository())).rejects.toMatchObject({ code: 'empty-repository' });
    await expect(auditRepository(story(), { refs: ['mian'] })).rejects.toMatchObject({
      code: 'unknown-ref',
      hint: expect.stringContaining('refs/heads/main'),
    });
    await expect(auditRepository(story(), { root: 'abc123' })).rejects.toThrow('not a whole commit id');
    await expect(auditRepository(story(), { revoked: [`${ada.publicKey}\nssh-ed25519 AAAA`] })).rejects.toThrow(
      'line 2',
    );
  });
});
