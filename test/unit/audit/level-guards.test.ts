import { describe, expect, it } from 'vitest';
import { auditPush, auditRepository, ZERO } from '../../fixtures/audit.ts';
import { ada, bob, carol, eve, project } from '../../fixtures/project.ts';

describe('merges', () => {
  it("counts a ref's own tag if it is signed", async () => {
    const { root, add, tag, at } = project();
    const commit = add(ada, root);
    tag('v1', null, commit);
    tag('v2', eve, commit);
    const result = async (name) => (await at('merges', { refs: [name] })).result;
    expect([await result('v1'), await result('v2')]).toEqual(['pass', 'fail']);
  });

  it('counts a side commit that a pushed clean merge names, though the old tip reached it', async () => {
    const { repository, root, add } = project();
    const side = add(null, root, { on: null });
    const tip = add(ada, [root, side]);
    const merge = add(null, [tip, side], { on: null });
    const asked = { root, require: 'merges', acceptCleanMerges: true };
    const found = await auditPush(repository, 'refs/heads/main', tip, merge, asked);
    expect([found.result, found.object(side).counted]).toEqual(['fail', true]);
  });
});

describe('tip', () => {
  it("holds a range's end to the removals of its start, and of any named ref", async () => {
    const { root, add, at } = project();
    const removal = add(ada, root, { on: 'next', listed: [ada] });
    const fork = add(bob, root, { on: 'fork' });
    expect((await at('tip', { refs: ['fork'] })).result).toBe('pass');
    expect((await at('tip', { refs: ['fork', 'next'] })).errors).toEqual(['signer-since-removed']);
    const range = { from: [removal], to: fork };
    expect((await at('tip', { profile: { range } })).errors).toEqual(['signer-since-removed']);
  });

  it('judges a push that names a commit which another branch already holds', async () => {
    const { repository, root, add } = project();
    const draft = add(null, root, { on: 'draft' });
    expect((await auditPush(repository, 'refs/heads/release', ZERO, draft, { root, require: 'tip' })).result).toBe(
      'fail',
    );
  });
});

describe('tag', () => {
  it('counts no signer whom a removed key listed on a fork', async () => {
    const { root, add, tag, at } = project();
    add(ada, root, { listed: [ada] });
    const fork = add(bob, root, { on: null, listed: [carol, eve] });
    [carol, eve].forEach((signer) => tag(signer.name, signer, fork));
    expect((await at('tag', { refs: ['carol'], minSigners: 2 })).errors).toContain('requirement-not-met');
    expect((await at('tag', { refs: ['carol'] })).errors).toEqual(['signer-since-removed']);
  });

  it('counts no tag on another commit, nor one that reaches the commit through a tag', async () => {
    const { root, add, tag, at } = project();
    const commit = add(null, root);
    tag('outer', bob, tag('v1', ada, commit));
    tag('v2', bob, add(null, commit));
    const { findings } = await at('tag', { refs: ['v1', 'v2'], minSigners: 2 });
    expect(findings('requirement-not-met').map(({ ref }) => ref)).toEqual(['refs/tags/v1', 'refs/tags/v2']);
  });

  it('fails where an unsigned commit under the tag dropped its key', async () => {
    const { root, add, tag, at } = project();
    const commit = add(null, root, { listed: [ada] });
    [ada, bob].forEach((signer) => tag(signer.name, signer, commit));
    expect((await at('tag', { refs: ['ada'] })).result).toBe('pass');
    expect((await at('tag', { refs: ['bob'] })).errors).toEqual(['unauthorized-signers-change']);
  });
});

describe('a merge that would be clean', () => {
  it('counts if it has three parents', async () => {
    const { root, add, at } = project();
    const merge = add(null, [add(ada, root), add(bob, root), add(ada, root)]);
    const found = await at('commits', { acceptCleanMerges: true });
    expect([found.result, found.object(merge).counted]).toEqual(['fail', true]);
  });

  it("counts if a removed key's fork lies behind another clean merge", async () => {
    const { root, add, at } = project();
    const inner = add(null, [add(ada, root), add(bob, root)]);
    const merge = add(null, [add(ada, root, { listed: [ada] }), inner], { listed: [ada] });
    const { result, findings } = await at('tip', { acceptCleanMerges: true });
    expect([result, findings('merge-not-clean').map(({ oid }) => oid)]).toEqual(['fail', [merge]]);
  });
});

describe('a push', () => {
  it('that begins the main line is judged to its first commit', async () => {
    const { repository, root, add } = project();
    const tip = add(ada, add(null, root));
    repository.refs.clear();
    repository.head.oid = null;
    expect((await auditPush(repository, 'refs/heads/main', ZERO, tip, { root, require: 'merges' })).result).toBe(
      'fail',
    );
  });

  it('of an old tag under a new name fails', async () => {
    const { repository, root, add, tag } = project();
    const old = tag('v1', ada, add(ada, root));
    expect((await auditPush(repository, 'refs/tags/v2', ZERO, old, { root })).errors).toEqual(['tag-name-mismatch']);
  });
});

it('takes two keys for one signer where a third has the names of both', async () => {
  const { repository, root, add, tag } = project();
  const commit = add(null, root);
  [ada, bob, carol].forEach((signer) => tag(signer.name, signer, commit));
  const trust = [ada.line(), bob.line(), carol.line().replace(carol.email, `${ada.email},${bob.email}`)];
  expect((await auditRepository(repository, { require: 'tag', minSigners: 2, trust })).result).toBe('fail');
});

it('takes no merge of unrelated histories for clean', async () => {
  const { root, add, at } = project();
  add(null, [root, add(ada, [], { on: null })], { files: { code: 'smuggled' } });
  const { result, findings } = await at('commits', { acceptCleanMerges: true, trust: [ada.line()] });
  expect([result, findings('merge-not-clean')[0].message]).toEqual(['fail', expect.stringContaining('in common')]);
});

it("takes no merge for clean that brings in a backdated fork by a key that the chain's list has let expire", async () => {
  const result = async (options) => {
    const { root, add, at } = project([ada, { line: () => bob.line(options) }]);
    add(null, [add(ada, root, { time: Date.UTC(2025, 5, 1) / 1000 }), add(bob, root)]);
    return (await at('commits', { acceptCleanMerges: true })).result;
  };
  expect([await result(), await result('valid-before="20250301Z"')]).toEqual(['pass', 'fail']);
});
