import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { auditRepository, open } from '../../fixtures/audit.ts';
import { listing, SIGNERS, Story } from '../../fixtures/chain.ts';
import { sshKey } from '../../fixtures/git.ts';

const [ada, ben, eve] = ['ada', 'ben', 'eve'].map((name) => sshKey(name));
const pinSeverity = ({ findings }) => findings('root-not-pinned').map(({ severity }) => severity);

function lateAdopter() {
  const story = new Story();
  const old = story.add(null, [], null, { files: { README: 'old' } });
  const root = story.add(ada, old, [ada]);
  return { story, old, root, tip: story.add(ada, root, [ada]) };
}

describe('the root', () => {
  it('is the inception commit, with a warning while it is not pinned', async () => {
    const story = new Story(ada, { hash: 'sha256' });
    story.add(ada, story.root, [ada]);
    const found = await auditRepository(story);
    expect(found.report.chain).toMatchObject({ root: story.root, did: `did:repo:${story.root}`, pinned: false });
    expect([found.result, ...pinSeverity(found)]).toEqual(['pass', 'warning']);
    expect(found.report.summary).toMatch(/not pinned/);
    expect(found.audit.chain.inception.every(({ passed }) => passed)).toBe(true);
    expect((await auditRepository(story, { root: `did:repo:${story.root}` })).report.findings).toEqual([]);
  });

  it("is an error unpinned when the auditor's keys do not trust it", async () => {
    const story = new Story(eve);
    expect(pinSeverity(await auditRepository(story, { trust: [ada.line()] }))).toEqual(['error']);
    expect(pinSeverity(await auditRepository(story, { trust: [eve.line()] }))).toEqual(['warning']);
  });

  it('may come late; only a pin takes what is before it as given', async () => {
    const { story, old, root } = lateAdopter();
    story.tag('v0', { signer: eve, target: old });
    const unpinned = await auditRepository(story);
    expect([unpinned.report.chain.root, unpinned.result, ...pinSeverity(unpinned)]).toEqual([root, 'fail', 'error']);
    const pinned = await auditRepository(story, { root });
    expect(pinned.result).toBe('pass');
    expect(pinned.object(old)).toMatchObject({ verdict: 'unsigned', beforeRoot: true, counted: false });
    expect(pinned.object(root).beforeRoot).toBe(false);
    expect(unpinned.report.notChecked).toContain('The chain does not cover 1 commit from before its root.');
    expect(pinned.report.notChecked).toContain('The pin takes 2 commits as given, up to the root.');
    expect(pinned.report.figures.apart.commits.pinned).toBe(2);
  });

  it('grants nothing when the pin is not in the main line, even if a branch holds it', async () => {
    const story = new Story(ada);
    const side = story.add(ada, story.root, [ada], { on: 'side' });
    const found = await auditRepository(story, { root: side });
    expect(found.errors).toEqual(['root-mismatch']);
    expect([story.root, side].map(found.verdict)).toEqual(['untrusted/outside-chain', 'untrusted/outside-chain']);
  });

  it('opens its file when unsigned, and nothing when its key is revoked', async () => {
    for (const [signer, revoked, expected] of [
      [null, [], 'trusted'],
      [eve, [eve.publicKey], 'untrusted/not-listed'],
    ]) {
      const story = new Story();
      const root = story.add(signer, [], [ada]);
      const next = story.add(ada, root, [ada]);
      expect((await auditRepository(story, { root, revoked })).verdict(next)).toBe(expected);
    }
  });

  it('is not vouched for by a forge', async () => {
    const story = new Story(eve);
    const next = story.add(eve, story.root, null);
    const found = await auditRepository(story, { forgeKeys: [eve.publicKey] });
    expect([story.root, next].map(found.verdict)).toEqual(['untrusted/forge-key', 'untrusted/forge-key']);
    expect(found.report.chain.epochs).toEqual([]);
  });

  it('is an error unpinned when a forge signed it, even a trusted forge', async () => {
    const story = new Story();
    story.add(eve, story.add(ben, story.add(ada, [], null, { files: { README: 'old' } }), [eve]), [eve]);
    const found = await auditRepository(story, { forgeKeys: [ben.publicKey], trust: [ada.line(), ben.publicKey] });
    expect([found.result, ...pinSeverity(found)]).toEqual(['fail', 'error']);
  });

  it('is held to the email that its own file gives its key', async () => {
    const story = new Story();
    const root = story.add(ada, [], [ada], { email: 'zed@example.com' });
    expect((await auditRepository(story)).findings('identity-mismatch')).toMatchObject([{ oid: root }]);
  });

  it('warns of an inception commit that departs from the convention', async () => {
    const story = new Story();
    story.add(ada, [], null);
    const [warning] = (await auditRepository(story)).findings('inception-nonconforming');
    expect(warning.message).toMatch(/committer name.*Signed-off-by/);
  });

  it('suggests a later root that really passes, when an older branch is merged', async () => {
    const { story, old, root, tip } = lateAdopter();
    const stray = story.add(ada, old, null, { on: null, files: { README: 'stray' } });
    const merge = story.add(ada, [tip, stray], [ada]);
    story.add(ada, merge, [ada]);
    const found = await auditRepository(story, { root });
    expect(found.verdict(stray)).toBe('untrusted/outside-chain');
    expect(found.findings('later-root-suggested')).toMatchObject([{ oid: merge }]);
    expect((await auditRepository(story, { root: merge })).result).toBe('pass');
  });

  it('is not followed with noChain', async () => {
    const story = new Story(ada);
    const found = await auditRepository(story, { noChain: true });
    expect([found.report.chain, found.verdict(story.root)]).toEqual([null, 'untrusted/not-listed']);
  });
});

describe('withheld objects', () => {
  function removal() {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada, eve]);
    const removes = story.add(ada, start, [ada]);
    return { story, start, removes, byEve: story.add(eve, removes, [ada, eve]) };
  }

  it.each([`:${SIGNERS}`, ':.repo', '^{tree}'])('closes the chain below a commit that lacks %s', async (part) => {
    const { story, removes, byEve } = removal();
    story.lose(removes + part);
    const found = await auditRepository(story, { root: story.root });
    expect([removes, byEve].map(found.verdict)).toEqual(['trusted', 'unverifiable/missing-object']);
    expect(found.errors).toEqual(['missing-object']);
  });

  it('does not read a swapped signers file as the real one', async () => {
    const { story, removes, byEve } = removal();
    const oid = story.lose(`${removes}:${SIGNERS}`);
    const forged = listing(ada, eve);
    writeFileSync(
      join(story.dir, '.git/objects', oid.slice(0, 2), oid.slice(2)),
      deflateSync(`blob ${forged.length}\0${forged}`),
    );
    const found = await auditRepository(story, { root: story.root });
    expect([found.verdict(byEve), ...found.errors]).toEqual(['unverifiable/missing-object', 'corrupt-object']);
  });

  it('grants nothing to a merge that lacks a parent', async () => {
    const { story, start, removes } = removal();
    const merge = story.add(eve, [start, removes], [ada, eve]);
    story.lose(removes);
    const found = await auditRepository(story, { root: story.root });
    expect([found.verdict(merge), ...found.errors]).toEqual(['unverifiable/missing-object', 'missing-object']);
  });

  it('needs nothing before a pinned root, and all of it without a pin', async () => {
    const { story, old, root, tip } = lateAdopter();
    story.lose(old);
    expect((await auditRepository(story, { root })).report).toMatchObject({ result: 'pass', findings: [] });
    const unpinned = await auditRepository(story);
    expect([root, tip].map(unpinned.verdict)).toEqual(['unverifiable/missing-object', 'unverifiable/missing-object']);
  });

  it('needs no tree before a pinned root, even of a commit that is merged after it', async () => {
    const { story, old, root } = lateAdopter();
    story.add(ada, story.add(ada, [old, root], [ada]), [ada]);
    story.lose(`${old}^{tree}`);
    expect((await auditRepository(story, { root })).report).toMatchObject({ result: 'pass', findings: [] });
  });

  it('takes a shallow boundary for an absent parent, as git does, even if the parent is stored', async () => {
    const { story, removes } = removal();
    writeFileSync(join(story.dir, '.git/shallow'), `${removes}\n`);
    const found = await auditRepository(story);
    expect(found.verdict(removes)).toBe('unverifiable/missing-object');
    expect(found.findings('missing-object')).toMatchObject([
      { oid: removes, message: expect.stringContaining('shallow') },
    ]);
  });

  it('reads only the trees on the way to the signers file', async () => {
    const story = new Story(ada);
    const tip = story.add(ada, story.root, [ada, ben], { files: { 'src/deep/code.c': 'int x;' } });
    const repository = await open(story);
    const objects = new RecordingStore(repository.objects);
    await auditRepository({ ...repository, objects });
    const wasRead = (path) => objects.oids.has(story.git(['rev-parse', `${tip}:${path}`]));
    expect([SIGNERS, '.repo', 'src', 'src/deep/code.c'].map(wasRead)).toEqual([true, true, false, false]);
  });
});
