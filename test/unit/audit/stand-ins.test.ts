import { describe, expect, it } from 'vitest';
import { LIMITS } from '../../../src/base/limits.ts';
import { Allowance, AllowanceSpent } from '../../../src/git/allowance.ts';
import { Forks } from '../../../src/git/merge/base.ts';
import { auditPush, auditRepository, since } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey } from '../../fixtures/git.ts';
import { ada, bob, carol, eve, project } from '../../fixtures/project.ts';
import { commitBody } from '../../fixtures/synthetic.ts';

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

describe("a name that the source turns to shiplog's use", () => {
  const anchor = 'refs/heads/_shiplog/anchors/prod';

  it('still counts if it is HEAD', async () => {
    const { repository, root, add, at } = project();
    repository.head = { ref: anchor, oid: add(eve, root, { on: '_shiplog/anchors/prod' }) };
    for (const level of ['commits', 'merges', 'tip', 'tag']) {
      expect((await at(level, { refs: ['HEAD'] })).result).toBe('fail');
    }
    expect((await at('commits', { profile: { range: { from: [root], to: 'HEAD' } } })).result).toBe('fail');
    expect((await at('commits', { refs: ['_shiplog/anchors/prod'] })).result).toBe('pass');
  });

  it('still counts if a policy moved the logs there, since git takes refs/main for main', async () => {
    const { repository, root, add, at } = project();
    const policy = repository.put('blob', Buffer.from(JSON.stringify({ version: '1.0.0', notes_ref: 'refs/main' })));
    const entry = (mode, name, oid) => Buffer.concat([Buffer.from(`${mode} ${name}\0`), Buffer.from(oid, 'hex')]);
    const folder = repository.put('tree', entry('100644', 'policy.json', policy));
    const tree = repository.put('tree', entry('40000', '.shiplog', folder));
    const body = commitBody({ tree, parents: [], time: 1, message: 'Policy' });
    repository.refs.set('refs/_shiplog/policy/current', repository.put('commit', body));
    repository.refs.set('refs/main', add(eve, root, { on: null }));
    expect((await at('commits', { refs: ['refs/main'] })).result).toBe('pass');
    expect((await at('tip', { refs: ['main'] })).result).toBe('fail');
    repository.refs.set('refs/heads/trunk', root);
    repository.head.ref = 'refs/heads/trunk';
    repository.refs.delete('refs/heads/main');
    expect((await at('tip', { refs: ['main'] })).result).toBe('fail');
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

describe('work that a source can cause', () => {
  it('ends at the limit of nested tags, though each has a ref of its own', async () => {
    const { root, tag, at } = project();
    let inner = root;
    for (let depth = 0; depth < LIMITS.tagDepth; depth++) inner = tag(`v${1000 + depth}`, null, inner);
    expect((await at('commits')).errors).toEqual([]);
    tag('v2000', null, inner);
    expect((await at('commits')).errors).toEqual(['corrupt-object']);
  });

  it('is counted while a merge base is sought', async () => {
    const { root, add, at } = project();
    let tip = root;
    for (let step = 0; step < 20; step++) tip = add(null, tip);
    const { history } = (await at('commits')).audit;
    const fork = (steps) => new Forks(history, new Allowance(steps)).of(history.indexOf(tip), history.indexOf(root));
    expect(fork(30).bases).toEqual([history.indexOf(root)]);
    expect(() => fork(10)).toThrow(AllowanceSpent);
  });
});
