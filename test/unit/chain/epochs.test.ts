import { describe, expect, it } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { listing, SIGNERS, Story } from '../../fixtures/chain.ts';
import { sshKey, START_TIME } from '../../fixtures/git.ts';

const [ada, ben, cy, eve] = ['ada', 'ben', 'cy', 'eve'].map((name) => sshKey(name));
const pinned = (story, more) => auditRepository(story, { root: story.root, ...more });
const oids = (findings) => findings.map(({ oid }) => oid);
const DAY = 86_400;

describe('epochs', () => {
  it('hands authority on, and takes it from a key that the file drops', async () => {
    const story = new Story(ada);
    const early = story.add(ben, story.root, null);
    const handOver = story.add(ada, early, [ben]);
    const byBen = story.add(ben, handOver, [ben]);
    const late = story.add(ada, byBen, [ben]);
    const { verdict, report } = await pinned(story);
    expect([early, handOver, byBen, late].map(verdict)).toEqual([
      'untrusted/not-listed',
      'trusted',
      'trusted',
      'untrusted/not-listed',
    ]);
    const opened = { signedBy: ada.fingerprint, time: expect.any(Number) };
    expect(report.chain.epochs).toEqual([
      { commit: story.root, keys: [ada.fingerprint], replaces: [], ...opened },
      { commit: handOver, keys: [ben.fingerprint], replaces: [story.root], ...opened },
    ]);
  });

  it('lets no history vouch for itself with its newest list', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada]);
    const grab = story.add(eve, start, [ada, eve]);
    const builtOn = story.add(ada, grab, [ada, eve]);
    const merged = story.add(ada, [builtOn, start], [ada, eve]);
    const again = story.add(eve, merged, [ada, eve]);
    const { verdict, findings } = await pinned(story);
    expect([grab, builtOn, merged, again].map(verdict)).toEqual([
      'untrusted/not-listed',
      'trusted',
      'trusted',
      'untrusted/not-listed',
    ]);
    expect(oids(findings('unauthorized-signers-change'))).toEqual([grab]);
  });

  it('ratifies a key when a trusted commit changes the file itself', async () => {
    const story = new Story(ada);
    const grab = story.add(eve, story.add(ada, story.root, [ada]), [ada, eve]);
    const byEve = story.add(eve, story.add(ada, grab, [ada, ben, eve]), [ada, ben, eve]);
    expect((await pinned(story)).verdict(byEve)).toBe('trusted');
  });

  it("keeps the inception key when it reverts an outsider's file", async () => {
    const story = new Story(ada);
    const next = story.add(ada, story.add(ada, story.add(eve, story.root, [eve]), null), null);
    const { verdict, report } = await pinned(story);
    expect(verdict(next)).toBe('trusted');
    expect(report.chain.epochs).toHaveLength(1);
  });

  it('lists nobody once the file is deleted', async () => {
    const story = new Story(ada);
    const deletion = story.add(ada, story.add(ada, story.root, [ada]), null);
    const after = story.add(ada, deletion, null);
    expect([deletion, after].map((await pinned(story)).verdict)).toEqual(['trusted', 'untrusted/not-listed']);
  });

  it('lets a new maintainer merge an old branch, but not a removed one merge the tip', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada, eve]);
    const old = story.add(eve, start, [ada, eve], { on: null });
    const rotation = story.add(ada, start, [ada, ben]);
    const fair = story.add(ben, [old, rotation], [ada, ben]);
    const comeback = story.add(eve, [old, rotation], [ada, eve], { on: 'fork' });
    const after = story.add(eve, comeback, [ada, eve], { on: 'fork' });
    expect([fair, comeback, after].map((await pinned(story)).verdict)).toEqual([
      'trusted',
      'untrusted/not-listed',
      'untrusted/not-listed',
    ]);
  });

  it('needs every one of two rival epochs, until a trusted merge picks a file', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada]);
    const sides = [story.add(ada, start, [ada, ben]), story.add(ada, start, [ada, cy])];
    const byBen = story.add(ben, sides, [ada, ben], { on: 'attempt' });
    const byAda = story.add(ada, sides, [ada, ben]);
    const [benAfter, cyAfter] = [story.add(ben, byAda, [ada, ben]), story.add(cy, byAda, [ada, ben], { on: 'side' })];
    const { verdict } = await pinned(story);
    expect([byBen, byAda, benAfter, cyAfter].map(verdict)).toEqual([
      'untrusted/not-listed',
      'trusted',
      'trusted',
      'untrusted/not-listed',
    ]);
  });

  it('does not let backdating revive a key, nor an outsider expire one', async () => {
    const story = new Story(ada);
    const list = [ada, ben.line('valid-before="20250201Z"')];
    const start = story.add(ada, story.root, list);
    const future = story.add(eve, start, list, { time: START_TIME + 900 * DAY });
    const inTime = story.add(ben, future, list);
    const later = story.add(ada, inTime, list, { time: START_TIME + 60 * DAY });
    const backdated = story.add(ben, story.add(null, later, list), list);
    expect([inTime, backdated].map((await pinned(story)).verdict)).toEqual(['trusted', 'untrusted/outside-validity']);
  });

  it("adds the auditor's keys to the chain, and lets a revocation override both", async () => {
    const story = new Story(ada);
    const byCy = story.add(cy, story.add(ada, story.root, [ada]), [ben]);
    const byBen = story.add(ben, byCy, [ben]);
    expect((await pinned(story, { trust: [cy.line()] })).verdict(byBen)).toBe('trusted');
    const revoked = await pinned(story, { trust: [cy.line()], revoked: [cy.publicKey] });
    expect([byCy, byBen].map(revoked.verdict)).toEqual(['untrusted/revoked', 'untrusted/not-listed']);
  });

  it('never lets a forge change the signers, trusted or not', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada, cy]);
    const byForge = story.add(cy, start, [ada, eve]);
    const byEve = story.add(eve, byForge, [ada, eve]);
    expect((await pinned(story, { forgeKeys: [cy.publicKey] })).verdict(byForge)).toBe('untrusted/forge-key');
    const { verdict, findings } = await pinned(story, { forgeKeys: [cy.publicKey], trust: [cy.publicKey] });
    expect([byForge, byEve].map(verdict)).toEqual(['trusted', 'untrusted/not-listed']);
    expect(oids(findings('unauthorized-signers-change'))).toEqual([byForge]);
  });

  it("explains each line that OpenSSH would skip in the repository's file", async () => {
    const story = new Story(ada);
    const list = [ada, ben.line('namespace="git"')];
    const byBen = story.add(ben, story.add(ada, story.root, list), list);
    const { verdict, findings } = await pinned(story);
    expect(verdict(byBen)).toBe('untrusted/not-listed');
    expect(findings('signers-line-ignored')).toMatchObject([
      { severity: 'warning', message: expect.stringMatching(/Line 2.*namespaces/) },
    ]);
  });

  it('flags a fork that a removed key signs, unless the auditor vouches for the key', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada, eve]);
    story.add(ada, start, [ada]);
    const fork = story.add(eve, start, [ada, eve], { on: 'fork' });
    story.add(ada, start, [ada, eve], { on: 'fine' });
    const { verdict, findings, result } = await pinned(story);
    expect([verdict(fork), result]).toEqual(['trusted', 'fail']);
    expect(oids(findings('signer-since-removed'))).toEqual([fork]);
    expect((await pinned(story, { trust: [eve.line()] })).result).toBe('pass');
  });

  it('flags a backdated fork by a key that the main line has since let expire', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada, eve]);
    const fork = story.add(eve, start, [ada, eve], { on: 'fork' });
    story.add(ada, start, [ada, eve.line('valid-before="20250201Z"')], { time: START_TIME + 60 * DAY });
    expect(oids((await pinned(story)).findings('signer-since-removed'))).toEqual([fork]);
  });

  it('follows one path only, and says so when another file differs', async () => {
    const story = new Story(ada);
    const start = story.add(ada, story.root, null, { files: { allowed_signers: listing(ada) } });
    const twin = story.add(ada, start, [ada], { files: { allowed_signers: listing(ada) } });
    expect((await pinned(story)).errors).toEqual([]);
    const files = { allowed_signers: listing(ada) };
    const rival = story.add(ada, twin, [ada, eve], { files });
    const byEve = story.add(eve, rival, [ada, eve], { files });
    const found = await pinned(story);
    expect(found.verdict(byEve)).toBe('untrusted/not-listed');
    expect(oids(found.findings('signers-file-ignored'))).toEqual([rival]);
    expect((await pinned(story, { signersPath: SIGNERS })).result).toBe('pass');
  });
});

describe.each(['first', 'second'])('rival epochs that name one key differently, the %s being older', (older) => {
  const named = (names, key = ada) => [`${names} ${key.publicKey}\n`];
  function rivals(first, second) {
    const story = new Story(ada);
    const start = story.add(ada, story.root, [ada]);
    const times = (older === 'first' ? [1, 2] : [2, 1]).map((days) => START_TIME + days * DAY);
    const sides = [first, second].map((listed, at) => story.add(ada, start, listed, { time: times[at], on: null }));
    const merge = (email, signer = ada) => story.add(signer, sides, first, { email, time: START_TIME + 3 * DAY });
    return { story, merge };
  }

  it('vouch only for the emails that both give', async () => {
    const { story, merge } = rivals(named('both@x,one@x'), named('two@x,both@x'));
    const found = [];
    for (const email of ['both@x', 'one@x', 'two@x']) {
      const oid = merge(email);
      const { report, verdict } = await pinned(story, { rules: { signer_must_be_committer: true } });
      found.push([verdict(oid), ...report.findings.filter((it) => it.oid === oid).map(({ code }) => code)]);
    }
    const disputed = ['trusted', 'rule:signer_must_be_committer', 'identity-mismatch'];
    expect(found).toEqual([['trusted'], disputed, disputed]);
  });

  it('say so if they agree on none', async () => {
    const { story, merge } = rivals(named('one@x'), named('two@x'));
    merge('one@x');
    const { findings } = await pinned(story);
    expect(findings('identity-mismatch').map(({ message }) => message)).toEqual([expect.stringMatching(/rival/)]);
  });

  it('count two keys as one signer if either takes them for one', async () => {
    const result = async (bensName) => {
      const { story, merge } = rivals([ada, ben], [ada, ...named(bensName, ben)]);
      // A trusted merge would settle the rivalry.
      const target = merge(ada.email, null);
      for (const signer of [ada, ben]) story.tag(signer.name, { signer, target, time: START_TIME + 4 * DAY });
      return (await pinned(story, { require: 'tag', minSigners: 2, refs: ['ada'] })).result;
    };
    expect([await result('other@x'), await result(ada.email)]).toEqual(['pass', 'fail']);
  });
});
