import { describe, expect, it } from 'vitest';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { auditRepository, open } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { SyntheticRepository } from '../../fixtures/synthetic.ts';

const [ada, eve, pat] = [sshKey('ada'), sshKey('eve'), pgpKey('pat')];

/** Audits with an earlier audit's facts, as they come back from storage, and counts the work. */
async function again(story, earlier, given = {}) {
  const [repository, verifier] = [await open(story), new LocalVerifier()];
  const objects = new RecordingStore(repository.objects);
  let checked = 0;
  const counting = {
    width: 1,
    useKeys: (keys) => verifier.useKeys(keys),
    check: (batch) => ((checked += batch.ends.length / 2), verifier.check(batch)),
  };
  const options = { facts: structuredClone(earlier.audit.facts), verifier: counting };
  const found = await auditRepository({ ...repository, objects }, { ...given, options });
  expect(found.report).toEqual((await auditRepository(story, given)).report);
  return { ...found, checked, read: objects.oids };
}

describe('facts of an earlier audit', () => {
  it('spare reading and checking what is not new, and give the same report', async () => {
    const story = new Story(ada);
    const old = story.add(ada, story.root, [ada]);
    const tip = story.add(eve, old, [ada]);
    story.tag('v1', { signer: ada, target: old });
    const first = await auditRepository(story);
    story.add(ada, tip, [ada]);
    const { checked, read } = await again(story, first);
    expect([checked, read.has(old), read.has(tip)]).toEqual([1, false, false]);
  });

  it('hold no authority', async () => {
    const story = new Story(ada);
    const byEve = story.add(eve, story.root, null);
    const trusting = await auditRepository(story, { trust: [eve.line()] });
    expect(trusting.verdict(byEve)).toBe('trusted');
    const without = await again(story, trusting);
    expect([without.verdict(byEve), without.checked]).toEqual(['untrusted/not-listed', 0]);
    expect((await again(story, trusting, { revoked: [ada.publicKey] })).verdict(story.root)).toBe('untrusted/revoked');
  });

  it('follow OpenPGP keys as they come and go', async () => {
    const story = new Story(ada);
    const byPat = story.add(pat, story.root, null);
    const trust = [pat.armored()];
    const unknown = await auditRepository(story);
    expect((await again(story, unknown)).checked).toBe(0);
    const trusted = await again(story, unknown, { trust });
    expect([trusted.verdict(byPat), trusted.checked]).toEqual(['trusted', 1]);
    expect((await again(story, trusted, { known: trust })).checked).toBe(0);
    expect((await again(story, trusted)).verdict(byPat)).toBe('unverifiable/no-key');
  });

  it('are ignored when another version made them', async () => {
    const story = new Story(ada);
    const first = await auditRepository(story);
    first.audit.facts = { ...first.audit.facts, version: 'another' };
    expect((await again(story, first)).checked).toBe(1);
  });
});

describe('work that is put off', () => {
  it.each([{}, { signersPath: 'none' }, { root: 'a'.repeat(40) }])(
    'checks OpenPGP signatures when no keys come after all: %j',
    async (given) => {
      const story = new Story(ada);
      const byPat = story.add(pat, story.add(ada, story.root, [ada]), [ada], { files: { '.guix-authorizations': '' } });
      expect((await auditRepository(story, { ...given, trust: [pat.armored()] })).verdict(byPat)).toBe('trusted');
    },
  );
});

describe('a long history', () => {
  function line(length) {
    const repository = new SyntheticRepository();
    let tip = null;
    for (let at = 0; at < length; at++)
      tip = repository.commit({ parents: tip ? [tip] : [], listed: [], message: `${at}` });
    repository.refs.set('refs/heads/main', tip);
    return repository;
  }

  it('overflows no stack', async () => {
    const { report } = await auditRepository(line(150_000));
    expect(report.counts.commits.unsigned).toBe(150_000);
  });

  it('ends at once when the verifier fails, and never with a report', async () => {
    const verifier = { width: 1, useKeys: async () => {}, check: () => Promise.reject(new Error('crashed')) };
    await expect(auditRepository(new Story(ada), { options: { verifier } })).rejects.toThrow('crashed');
  });
});
