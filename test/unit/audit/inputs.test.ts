import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { Story } from '../../fixtures/chain.ts';
import { sshKey, START_TIME } from '../../fixtures/git.ts';
import { DAY, pgpKey } from '../../fixtures/openpgp.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';

const ada = sshKey('ada');

describe("the auditor's inputs", () => {
  it('may be empty lists', async () => {
    const story = new Story(ada);
    const revoked = ['', '# None yet.\r\n', Buffer.from('\ufeff', 'utf16le')];
    expect((await auditRepository(story, { revoked })).result).toBe('pass');
    const found = await auditRepository(story, { trust: ['# Nobody yet.\n'] });
    expect([...found.errors, found.findings('key-unreadable').length]).toEqual(['root-not-pinned', 1]);
  });

  it('revoke an OpenPGP key outright, unless its export says how it was revoked', async () => {
    const [pat, story] = [pgpKey('pat'), new Story()];
    const before = story.add(pat, [], null);
    const after = story.add(pat, before, null, { time: START_TIME + 20 * DAY });
    const plain = pat.armored();
    pat.revoke('superseded', START_TIME + 10 * DAY);
    const verdicts = async (revoked) =>
      [before, after].map((await auditRepository(story, { trust: [plain], revoked })).verdict);
    expect(await verdicts([plain])).toEqual(['untrusted/revoked', 'untrusted/revoked']);
    expect(await verdicts([pat.armored()])).toEqual(['trusted', 'untrusted/revoked']);
  });

  it('can put a broken ref out of scope, but not behind a tag of its name', async () => {
    const story = new Story(ada);
    story.setRef('refs/tags/other', story.root);
    writeFileSync(join(story.dir, '.git/refs/heads/other'), 'not an id\n');
    expect((await auditRepository(story)).errors).toEqual(['broken-ref']);
    expect((await auditRepository(story, { refs: ['main'] })).errors).toEqual([]);
    expect((await auditRepository(story, { refs: ['other'] })).errors).toEqual(['broken-ref']);
  });

  it('stand alone with noChain, also against the shiplog roster', async () => {
    const repository = new ShiplogRepository(ada);
    repository.trust(roster([ada]), { signer: ada });
    const entry = repository.entry({ signer: ada });
    expect((await auditRepository(repository)).verdict(entry)).toBe('trusted');
    expect((await auditRepository(repository, { noChain: true })).verdict(entry)).toBe('untrusted/not-listed');
  });
});
