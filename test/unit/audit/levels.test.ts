import { describe, expect, it } from 'vitest';
import { auditPush, auditRepository, ZERO } from '../../fixtures/audit.ts';
import { sshKey, TestRepository } from '../../fixtures/git.ts';
import { ada, bob, carol, eve, project } from '../../fixtures/project.ts';
import { certified } from '../../fixtures/ssh.ts';
import { syntheticKey } from '../../fixtures/synthetic.ts';

const countedIn = ({ report }) =>
  [...report.commits, ...report.tags].filter(({ counted }) => counted).map(({ oid }) => oid);

describe('merges', () => {
  it('counts the first parents of HEAD, and says who brought in the rest', async () => {
    const { root, add, at } = project();
    const first = add(null, root, { on: null });
    const second = add(eve, first, { on: null });
    const merge = add(bob, [root, second]);
    const tip = add(ada, merge);
    add(eve, tip, { on: 'unmerged' });
    const found = await at('merges');
    expect([found.result, countedIn(found)]).toEqual(['pass', [tip, merge]]);
    expect([first, second].map((oid) => found.object(oid).vouchedBy)).toEqual([merge, merge]);
    expect(found.report.level).toMatchObject({ name: 'merges', unproved: expect.stringContaining('who wrote') });
    expect((await at('commits', { refs: ['main'] })).result).toBe('fail');
  });

  it('lets no later merge vouch for what an untrusted one brought in', async () => {
    const { root, add, at } = project();
    const side = add(null, root, { on: null });
    add(ada, add(eve, [root, side]));
    const found = await at('merges');
    expect([found.result, found.object(side).vouchedBy]).toEqual(['fail', null]);
  });

  it('only warns of a change of signers that it leaves out, unless the dropped key goes on signing', async () => {
    const { root, add, at } = project();
    const listed = [ada, eve];
    const merge = add(ada, [root, add(null, root, { on: null, listed })], { listed });
    const severities = async () =>
      (await at('merges')).findings('unauthorized-signers-change').map(({ severity }) => severity);
    expect(await severities()).toEqual(['warning']);
    add(eve, merge, { listed });
    expect((await at('merges')).result).toBe('fail');
    const byBob = add(bob, merge, { listed });
    expect(await severities()).toEqual(['error']);
    expect((await at('merges', { trust: [bob.line()] })).result).toBe('pass');
    expect((await at('merges', { profile: { range: { from: [merge], to: byBob } } })).result).toBe('fail');
  });

  it('does not fault a newer maintainer for merging a file from before their time', async () => {
    const { root, add, at } = project();
    const side = add(null, root, { on: null, listed: [ada, bob, eve] });
    const listed = [ada, bob, carol];
    add(carol, [add(ada, root, { listed }), side], { listed });
    expect((await at('merges')).result).toBe('pass');
  });

  it("stops only on the start's first parents, so that a push cannot name a side commit", async () => {
    const { repository, root, add } = project();
    const side = add(null, root, { on: null });
    const merge = add(ada, [root, side]);
    const push = async (ref, from, to) =>
      (await auditPush(repository, `refs/heads/${ref}`, from, to, { root, require: 'merges' })).result;
    expect(await push('release', ZERO, merge)).toBe('pass');
    expect(await push('release', ZERO, side)).toBe('fail');
    expect(await push('main', merge, side)).toBe('fail');
    expect(await push('main', merge, add(ada, side, { on: null }))).toBe('fail');
    expect(await push('main', merge, add(ada, merge, { on: null }))).toBe('pass');
  });
});

describe('tip', () => {
  it('without a pin reads no history and consults no chain', async () => {
    const { repository, root, add } = project();
    const tip = add(ada, root);
    expect((await auditRepository(repository, { require: 'tip' })).verdict(tip)).toBe('untrusted/not-listed');
    repository.stored.delete(root);
    const { result, report } = await auditRepository(repository, { require: 'tip', trust: [ada.line()] });
    expect([result, report.commits.length, report.chain]).toEqual(['pass', 1, null]);
  });

  it('takes a signed tag in place of its commit, and the commit of any other tag', async () => {
    const { root, add, tag, at } = project();
    const commit = add(null, root);
    const signed = tag('v1', ada, commit);
    tag('v2', null, commit);
    const found = await at('tip', { refs: ['v1'] });
    expect([found.result, countedIn(found), found.object(commit).vouchedBy]).toEqual(['pass', [signed], signed]);
    expect((await at('tip', { refs: ['v2'] })).result).toBe('fail');
  });

  it("holds a named ref to HEAD's removals, and to the pin", async () => {
    const { root, add, at } = project();
    const before = add(bob, root, { on: 'old' });
    add(ada, before, { listed: [ada] });
    add(bob, before, { on: 'fork' });
    add(ada, [], { on: 'foreign', listed: [ada] });
    expect((await at('tip', { refs: ['old'] })).result).toBe('pass');
    expect((await at('tip', { refs: ['fork'] })).errors).toEqual(['signer-since-removed']);
    expect((await at('tip', { refs: ['foreign'], trust: [ada.line()] })).errors).toEqual(['root-mismatch']);
  });

  it('does not take a later merge of an old branch for the removal', async () => {
    const { root, add, at } = project();
    const removal = add(ada, root, { listed: [ada] });
    const fork = add(bob, root, { on: 'fork' });
    add(ada, [removal, fork], { listed: [ada, carol] });
    expect((await at('tip', { refs: ['fork'] })).errors).toEqual(['signer-since-removed']);
  });

  it('holds a key to its removal, though it would have expired since', async () => {
    const { root, add, at } = project([ada, { line: () => bob.line('valid-before="20250301Z"') }]);
    const removal = add(ada, root, { listed: [ada] });
    const fork = add(bob, root, { on: 'fork' });
    add(ada, [removal, fork], { listed: [ada], time: Date.UTC(2025, 5, 1) / 1000 });
    expect((await at('tip', { refs: ['fork'] })).errors).toEqual(['signer-since-removed']);
  });

  it('lets a key that was listed again sign, though an older named ref had removed it', async () => {
    const { root, add, at } = project();
    add(bob, add(ada, add(ada, root, { on: 'old', listed: [ada] })));
    expect((await at('tip', { refs: ['main', 'old'] })).result).toBe('pass');
  });
});

describe('tag', () => {
  it('takes a short name for a tag, never for a branch', async () => {
    const { root, add, tag, at } = project();
    tag('v1', ada, add(null, root, { on: 'v2' }));
    await expect(at('tag', { refs: ['v2'] })).rejects.toThrow('no tag named "v2"');
    expect((await at('tag', { refs: ['refs/heads/v2'] })).result).toBe('pass');
  });

  it('needs the named tag itself to be signed', async () => {
    const { repository, root, add, tag, at } = project();
    const commit = add(ada, root);
    tag('v1', ada, commit);
    tag('v2', null, commit);
    repository.refs.set('refs/tags/v3', commit);
    tag('v4', eve, commit);
    for (const name of ['v2', 'v3'])
      expect((await at('tag', { refs: [name] })).errors).toEqual(['requirement-not-met']);
    expect((await at('tag', { refs: ['v4'] })).result).toBe('fail');
  });

  it('for a branch takes any trusted tag on its commit, and reports the others', async () => {
    const { root, add, tag, at } = project();
    const earlier = add(null, root);
    tag('v1', ada, earlier);
    const commit = add(null, earlier);
    expect((await at('tag')).errors).toEqual(['requirement-not-met']);
    const [stranger, trusted] = [tag('a', eve, commit), tag('b', bob, commit)];
    const found = await at('tag');
    expect([found.result, countedIn(found), found.verdict(stranger)]).toEqual([
      'pass',
      [trusted],
      'untrusted/not-listed',
    ]);
  });

  it('does not take a renamed tag for a branch, nor fault a release for its alias', async () => {
    const { repository, root, add, tag, at } = project();
    repository.refs.set('refs/tags/latest', tag('v1', ada, add(null, root)));
    expect((await at('tag', { refs: ['v1'] })).result).toBe('pass');
    repository.refs.delete('refs/tags/v1');
    expect((await at('tag')).errors).toEqual(['requirement-not-met']);
  });

  it('accepts a release that precedes the pinned root', async () => {
    const { repository, root, add, tag } = project();
    tag('v1', ada, root);
    const later = add(ada, root);
    expect((await auditRepository(repository, { root: later, require: 'tag', refs: ['v1'] })).result).toBe('pass');
  });

  it('counts signers, not keys or tags', async () => {
    const { repository, root, add, tag } = project();
    const commit = add(null, root);
    const [laptop, token] = ['ada', 'token'].map(syntheticKey);
    [ada, ada, laptop, token, bob].forEach((signer, number) => tag(`t${number}`, signer, commit));
    const tokenOfAda = token.line().replace('token@example.com', 'work@example.com,ADA@example.com');
    const result = async (minSigners, trust, more) =>
      (await auditRepository(repository, { require: 'tag', minSigners, trust, ...more })).result;
    const adas = [ada.line(), laptop.line(), tokenOfAda];
    expect([await result(1, adas), await result(2, adas)]).toEqual(['pass', 'fail']);
    expect([await result(2, [...adas, bob.line()]), await result(3, [...adas, bob.line()])]).toEqual(['pass', 'fail']);
    expect(await result(2, [...adas, bob.line()], { forgeKeys: [bob.line()] })).toBe('fail');
    expect(await result(2, [...adas, bob.line()], { refs: ['t0'] })).toBe('pass');
  });

  it('counts SSH certificates that share a principal as one signer, even if the list admits others', async () => {
    const authority = sshKey('authority');
    const trust = [`one,two cert-authority ${authority.publicKey}`];
    const result = async (...principals) => {
      const repository = new TestRepository();
      repository.commit();
      for (const [at, names] of principals.entries()) {
        repository.tag(`t${at}`, { signer: certified(sshKey(`key${at}`), authority, ['-n', names]) });
      }
      return (await auditRepository(repository, { require: 'tag', minSigners: 2, trust })).result;
    };
    expect([await result('one', 'two'), await result('one,both', 'two,both')]).toEqual(['pass', 'fail']);
  });

  it('counts no removed key as a signer', async () => {
    const { root, add, tag, at } = project();
    const commit = add(ada, root);
    [ada, bob].forEach((signer) => tag(signer.name, signer, commit));
    expect((await at('tag', { minSigners: 2, refs: ['ada'] })).result).toBe('pass');
    add(ada, commit, { listed: [ada] });
    expect((await at('tag', { minSigners: 2, refs: ['ada'] })).errors).toEqual(['requirement-not-met']);
  });
});

describe('clean merges', () => {
  const clean = { acceptCleanMerges: true, refs: ['main'] };

  it('count through their parents, at every level that counts commits', async () => {
    const { root, add, at } = project();
    const files = { code: 'signed' };
    const side = add(bob, root, { on: null, files });
    const merge = add(null, [root, side], { files });
    for (const level of ['commits', 'merges', 'tip']) {
      const found = await at(level, clean);
      expect([found.result, countedIn(found), found.object(merge).cleanMerge]).toEqual(['pass', [side], true]);
      expect((await at(level)).result).toBe('fail');
    }
    add(null, [root, add(null, root, { on: null, files })], { files });
    for (const level of ['commits', 'merges', 'tip']) expect((await at(level, clean)).result).toBe('fail');
  });

  it('answer to the file rules for all that they bring in, as a signed merge does', async () => {
    const { root, add, at } = project();
    const files = { 'secret.pem': 'x' };
    const asked = { ...clean, rules: { prevent_secrets: true } };
    const breaches = async () => (await at('merges', asked)).findings('rule:prevent_secrets').map(({ oid }) => oid);
    const merge = add(null, [root, add(bob, add(null, root, { files }), { files })], { files });
    expect(await breaches()).toEqual([merge]);
    const side = add(bob, root, { files });
    add(null, [root, side], { files });
    expect(await breaches()).toEqual([side]);
  });

  it('are not faulted for the old files that they bring from the main line to a branch', async () => {
    const { repository, root, add } = project();
    const files = { 'old.pem': 'x' };
    const [side, tip] = [add(bob, root, { on: null }), add(ada, root, { files })];
    const merge = add(null, [tip, add(null, [side, tip], { on: null, files })], { on: null, files });
    const asked = { root, require: 'merges', acceptCleanMerges: true, rules: { prevent_secrets: true } };
    expect((await auditPush(repository, 'refs/heads/main', tip, merge, asked)).result).toBe('pass');
  });

  it.each([
    ['holds changes of its own', ({ root, add }) => add(null, [root, add(bob, root)], { files: { code: 'smuggled' } })],
    [
      'more than one merge base',
      ({ root, add }) => {
        const [one, other] = [add(ada, root), add(bob, root)];
        add(null, [add(ada, [one, other]), add(bob, [other, one])]);
      },
    ],
    [
      'could not have signed',
      ({ root, add }) => add(null, [add(ada, root, { listed: [ada] }), add(bob, root)], { listed: [ada] }),
    ],
  ])('are not clean where the message says "%s"', async (why, build) => {
    const made = project();
    build(made);
    const { result, findings } = await made.at('commits', clean);
    expect([result, findings('merge-not-clean')[0].message]).toEqual(['fail', expect.stringContaining(why)]);
  });

  it("do not let an expired key's backdated fork in", async () => {
    const { repository, root, add } = project();
    const fork = add(bob, root, { on: null });
    add(null, [add(ada, root, { time: Date.UTC(2025, 5, 1) / 1000 }), fork]);
    const result = async (options) =>
      (await auditRepository(repository, { ...clean, noChain: true, trust: [ada.line(), bob.line(options)] })).result;
    expect([await result(), await result('valid-before="20250301Z"')]).toEqual(['pass', 'fail']);
  });

  it('skip a removed key that a newer trusted commit follows, through other clean merges', async () => {
    const { root, add, at } = project();
    const first = add(null, [root, add(bob, root)]);
    const listed = [ada];
    const second = add(null, [first, add(ada, first, { listed })], { listed });
    add(null, [second, add(ada, second, { listed })], { listed });
    expect((await at('commits', clean)).result).toBe('pass');
  });

  it('take no signature by a stranger, and prove nothing from an absent object', async () => {
    const { repository, root, add, at } = project();
    const base = add(ada, root);
    const parents = [add(ada, base), add(bob, base)];
    add(eve, parents);
    expect((await at('commits', clean)).result).toBe('fail');
    add(null, parents);
    const shallow = () => auditRepository(repository, { ...clean, require: 'tip', trust: [ada.line(), bob.line()] });
    repository.stored.delete(root);
    expect((await shallow()).result).toBe('pass');
    repository.stored.delete(base);
    expect((await shallow()).errors).toEqual(['missing-object']);
  });
});

it.each([
  [{ require: 'tags' }, '"tags" is no level'],
  [{ minSigners: 2 }, 'only of tags'],
  [{ require: 'tag', minSigners: '0' }, 'no number of signers'],
])('refuses %j', async (given, cause) => {
  await expect(auditRepository(project().repository, given)).rejects.toThrow(cause);
});
