import { describe, expect, it } from 'vitest';
import { auditPush, auditRepository, since } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey } from '../../fixtures/git.ts';
import { ada, bob, carol, project } from '../../fixtures/project.ts';

describe('a push to the main line', () => {
  it.each(['commits', 'merges'])("may merge a removed key's old branch at the level %s", async (require) => {
    const { repository, root, add } = project();
    const old = add(bob, root, { on: null });
    const tip = add(ada, root, { listed: [ada] });
    const merge = add(ada, [old, tip], { on: null, listed: [ada] });
    expect((await auditPush(repository, 'refs/heads/main', tip, merge, { root, require })).errors).toEqual([]);
  });
});

describe("a removed root key's fork", () => {
  /** The root has no signers file, and the first one leaves its key out. */
  function handedOver() {
    const made = project(null);
    const root = made.add(ada, []);
    return { ...made, root, tip: made.add(ada, root, { listed: [bob] }) };
  }

  it.each([
    ['no signers file', {}, 'signer-since-removed'],
    ['a signers file elsewhere', { '.allowed_signers': ada.line() }, 'signers-file-ignored'],
  ])('with %s does not hide the removal', async (_, files, code) => {
    const { repository, root, tip, add, tag } = handedOver();
    const fork = add(ada, root, { on: 'fork', files });
    tag('v2', ada, fork);
    expect((await auditRepository(repository, { root, require: 'tip', refs: ['fork'] })).errors).toEqual([code]);
    expect((await auditRepository(repository, { root, require: 'tag', refs: ['v2'] })).errors).toEqual([code]);
    expect((await auditPush(repository, 'refs/heads/main', tip, fork, { root })).errors).toEqual([code]);
  });

  it('is not confused with a release from before the signers file', async () => {
    const { repository, root, tag } = handedOver();
    tag('v1', ada, root);
    expect((await auditRepository(repository, { root, require: 'tag', refs: ['v1'] })).result).toBe('pass');
  });
});

describe('a ref that forks before the pinned root', () => {
  it('is a mismatch even where the history before the root is withheld', async () => {
    const { repository, root: first, add, at } = project();
    const second = add(ada, first);
    const root = add(ada, second);
    add(carol, second, { on: 'stray' });
    repository.stored.delete(first);
    expect((await at('tip', { root, refs: ['stray'], trust: [carol.line()] })).errors).toEqual(['root-mismatch']);
  });
});

describe('a symbolic ref', () => {
  const key = sshKey('ada');

  it('does not make one release stand for another', async () => {
    const story = new Story(key);
    story.tag('v1', { signer: key, target: story.root });
    story.git(['symbolic-ref', 'refs/tags/v2', 'refs/tags/v1']);
    const release = (name) => auditRepository(story, { root: story.root, require: 'tag', refs: [name] });
    expect([(await release('v1')).result, (await release('v2')).errors]).toEqual(['pass', ['tag-name-mismatch']]);
  });

  it("does not make a branch shiplog's", async () => {
    const story = new Story(key);
    story.add(null, story.root, null, { on: '_shiplog/anchors/prod' });
    story.git(['symbolic-ref', 'refs/heads/release', 'refs/heads/_shiplog/anchors/prod']);
    for (const refs of [['release'], []]) {
      expect((await auditRepository(story, { root: story.root, refs })).result).toBe('fail');
    }
  });
});

describe("HEAD's remembered tip", () => {
  it('is kept where the new HEAD cannot be compared with it', async () => {
    const { repository, root, add, tag, at } = project();
    tag('v1', ada, add(ada, root, { listed: [ada] }));
    const first = await at('tag', { refs: ['v1'] });
    const hidden = add(bob, root, { on: null });
    repository.head = { ref: 'refs/heads/fork', oid: add(bob, hidden, { on: 'fork' }) };
    const object = repository.stored.get(hidden);
    repository.stored.delete(hidden);
    const second = await at('tag', { refs: ['v1'], options: since(first) });
    repository.stored.set(hidden, object);
    tag('v2', bob, repository.head.oid);
    expect((await at('tag', { refs: ['v2'], options: since(second) })).errors).toEqual(['main-line-changed']);
  });
});
