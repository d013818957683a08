import { readFileSync, rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { run, sshKey, START_TIME } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';

const [alice, bob, carol, dana, bot] = ['alice', 'bob', 'carol', 'dana', 'bot'].map((name) => sshKey(name));
const NEXT = roster([alice, dana]);
const listedAs = (email, key) => `${email} ${key.publicKey}\n`;

function start(files) {
  const repo = new ShiplogRepository(alice);
  repo.genesis = repo.trust(files, { signer: alice });
  return repo;
}

/** Whether the last trust commit is in force: an entry by the newcomer names it. All signs of that must agree. */
async function takesEffect(repo, change, given) {
  const entry = repo.entry({ signer: dana });
  const { verdict, at } = await repo.audit(given);
  const inForce = verdict(entry) === 'trusted';
  expect(at('journal-trust')).toEqual(inForce ? [] : [entry]);
  expect(at('trust-threshold')).toEqual(inForce ? [] : [change]);
  return inForce;
}

function withhold(repo, name) {
  const oid = repo.git(['rev-parse', name]);
  rmSync(`${repo.dir}/.git/objects/${oid.slice(0, 2)}/${oid.slice(2)}`);
}

function coSigned(before, signers, given) {
  const repo = start(before);
  const [change] = signers.map((signer) => repo.trust(NEXT, { signer }));
  return takesEffect(repo, change, given);
}

describe('the genesis', () => {
  test('is in force as it stands, with warnings if it is unsigned or not pinned', async () => {
    const repo = new ShiplogRepository(alice);
    const genesis = repo.trust(roster([alice, bob], { threshold: 2, lines: [alice.line(), 'nonsense\n'] }));
    const entry = repo.entry({ signer: alice });
    const { verdict, at, result } = await repo.audit();
    expect([verdict(entry), result]).toEqual(['trusted', 'pass']);
    for (const code of ['trust-not-pinned', 'trust-genesis-unsigned', 'signers-line-ignored']) {
      expect(at(code), code).toEqual([genesis]);
    }
  });

  test('grants nothing if a commit outside its history is pinned', async () => {
    const repo = start(roster([alice]));
    const later = repo.trust(NEXT, { signer: alice });
    const entry = repo.entry({ signer: alice });
    const { verdict, at, report } = await repo.audit({ shiplogRoot: repo.head });
    expect([repo.genesis, later, entry].map(verdict)).not.toContain('trusted');
    expect(at('trust-root-mismatch')).toEqual([repo.genesis]);
    expect(report.shiplog.pinned).toBe(false);
  });

  test("is the pinned commit, which gets a team past the bootstrap script's broken file", async () => {
    const repo = start({ ...NEXT, 'trust.json': NEXT['trust.json'].replace('[{', '[{\\n') });
    const mended = repo.trust(NEXT, { signer: alice });
    const entry = repo.entry({ signer: dana });
    const unpinned = await repo.audit();
    expect(unpinned.findings('trust-invalid')).toMatchObject([
      { oid: repo.genesis, message: expect.stringMatching(/bootstrap script.*pin that commit/) },
    ]);
    const options = { memory: { baseline: unpinned.audit.baseline, open: [] } };
    const { result, verdict, report } = await repo.audit({ shiplogRoot: mended, options });
    expect([result, verdict(entry)]).toEqual(['pass', 'trusted']);
    expect(report.shiplog).toMatchObject({ genesis: mended, pinned: true });
  });

  test('leaves nothing to the commits before a later pin, and does not need them', async () => {
    const repo = start(roster([alice, bob]));
    const stale = repo.entry({ signer: bob });
    const shiplogRoot = repo.trust(NEXT);
    repo.entry({ env: 'staging', signer: dana });
    const { verdict, errors, at } = await repo.audit({ shiplogRoot });
    expect([verdict(stale), errors, at('journal-trust')]).toEqual(['untrusted/not-listed', ['journal-trust'], [stale]]);
    withhold(repo, repo.genesis);
    expect((await repo.audit({ shiplogRoot, refs: ['_shiplog/journal/staging'] })).errors).toEqual([]);
  });

  test('cannot be escaped by deleting every shiplog ref', async () => {
    const repo = new ShiplogRepository(alice);
    expect((await repo.audit({ shiplogRoot: 'a'.repeat(40) })).errors).toEqual(['trust-root-mismatch']);
  });

  test('is not replaced by merging the pinned one into another', async () => {
    const repo = start(roster([alice]));
    const own = repo.trust(NEXT, { ref: null, parents: [], signer: dana });
    const merge = repo.trust(NEXT, { parents: [own, repo.genesis], signer: dana });
    const entries = [own, merge].map((trust_oid) => repo.entry({ signer: dana, fields: { trust_oid } }));
    const { verdict, at } = await repo.audit({ shiplogRoot: repo.genesis });
    expect(entries.map(verdict)).not.toContain('trusted');
    expect([at('trust-root-mismatch'), at('trust-threshold')]).toEqual([[own], [merge]]);
    expect((await repo.audit()).errors).toContain('trust-forked');
  });
});

describe('chain mode', () => {
  const two = (options) => roster([alice, bob, carol], { threshold: 2, others: [bot], ...options });

  test.each([
    ['two maintainers', two(), [alice, bob], true],
    ['two maintainers around an unsigned commit', two(), [alice, undefined, bob], true],
    ['one maintainer, though the new threshold is 1', two(), [alice], false],
    ['one maintainer twice', two(), [alice, alice], false],
    ['a maintainer of the new roster only', two(), [alice, dana], false],
    ['a signer who is no maintainer', two(), [alice, bot], false],
    ['a revoked maintainer', two({ revoked: [bob] }), [alice, bob], false],
    ['one maintainer with two keys', two({ lines: [alice.line(), listedAs(alice.email, bob)] }), [alice, bob], false],
    [
      'one key under two maintainers',
      two({ lines: [alice.line(), listedAs(bob.email, alice)] }),
      [alice, alice],
      false,
    ],
    [
      'a shared key and its second owner',
      two({ lines: [listedAs('*@example.com', bob), alice.line()] }),
      [bob, alice],
      true,
    ],
    ['a negated principal', two({ lines: [bob.line(), listedAs('*,!alice@*,!carol@*', alice)] }), [bob, alice], false],
    ['an expired key', two({ lines: [alice.line(), bob.line('valid-before="20200101Z"')] }), [alice, bob], false],
    ['nobody, under a threshold of 0', two({ threshold: 0 }), [undefined], false],
    ['one maintainer, under a threshold of 0', two({ threshold: 0 }), [bob], true],
    ['commit signatures, in attestation mode', two({ sig_mode: 'attestation' }), [alice, bob], false],
  ])('%s', async (_, before, signers, expected) => {
    expect(await coSigned(before, signers)).toBe(expected);
  });

  test("the auditor's keys, revoked keys and forge keys never count", async () => {
    expect(await coSigned(two(), [alice, bot], { trust: [bot.line()] })).toBe(false);
    expect(await coSigned(two(), [alice, bob], { revoked: [bob.publicKey] })).toBe(false);
    expect(await coSigned(two(), [alice, bob], { forgeKeys: [bob.publicKey], trust: [bob.publicKey] })).toBe(false);
  });

  test('the roster is in force from the commit that reaches the threshold', async () => {
    const repo = start(two());
    const commits = [alice, bob, carol].map((signer) => repo.trust(NEXT, { signer }));
    const entries = commits.map((trust_oid) => repo.entry({ signer: dana, fields: { trust_oid } }));
    const { verdict, errors, audit } = await repo.audit();
    expect(entries.map(verdict)).toEqual(['untrusted/not-listed', 'trusted', 'trusted']);
    expect(errors).toEqual(['journal-trust']);
    const epochs = audit.shiplog.epochs.map(({ commit, list }) => [audit.history.oids[commit], list.keys.length]);
    expect(epochs).toEqual([
      [repo.genesis, 4],
      [commits[1], 2],
    ]);
  });

  test('signatures on different trees do not add up', async () => {
    const repo = start(two());
    const change = repo.trust(NEXT, { signer: alice });
    repo.trust({ ...NEXT, README: 'Another tree' }, { signer: bob });
    expect(await takesEffect(repo, change)).toBe(false);
  });

  test('a change is carried by later commits with the same two files and one tree', async () => {
    const repo = start(two());
    const change = repo.trust(NEXT, { signer: alice });
    for (const signer of [bob, carol]) repo.trust({ ...NEXT, README: 'Another tree' }, { signer });
    expect(await takesEffect(repo, change)).toBe(true);
  });

  test('a change that fell short gives its own maintainers no say in the next', async () => {
    const repo = start(two());
    const changes = [roster([bot]), NEXT].map((files) => repo.trust(files, { signer: bot }));
    expect((await repo.audit()).at('trust-threshold')).toEqual(changes);
  });

  test('backdating does not revive a key', async () => {
    const repo = start(roster([alice, bob], { lines: [alice.line(), bob.line('valid-before="20241231Z"')] }));
    const change = repo.trust(NEXT, { signer: bob, time: START_TIME - 30 * 86_400 });
    expect(await takesEffect(repo, change)).toBe(false);
  });

  test('a certificate counts for the maintainer whom it names', async () => {
    const certified = (principal) => {
      const key = sshKey('holder');
      run('ssh-keygen', ['-q', '-s', bot.path, '-I', 'holder', '-n', principal, `${key.path}.pub`]);
      return { ...key, config: { ...key.config, 'user.signingkey': `${key.path}-cert.pub` } };
    };
    const before = two({
      lines: [`*@example.com cert-authority ${readFileSync(`${bot.path}.pub`)}`],
      revoked: [carol],
    });
    const [first, second, other, revoked] = [alice, alice, bob, carol].map(({ email }) => certified(email));
    expect(await coSigned(before, [first, other])).toBe(true);
    expect(await coSigned(before, [first, second, revoked])).toBe(false);
  });

  test('a pgp_fpr counts once the auditor supplies the key, and for its maintainer only once', async () => {
    const [erin, frank] = [pgpKey('erin'), pgpKey('frank')];
    const subkey = erin.addSubkey();
    const known = [erin.armored(), frank.armored()];
    const before = roster([alice, erin], { threshold: 2, lines: [alice.line(), listedAs(erin.email, bob)] });
    expect(await coSigned(before, [alice, subkey], { known })).toBe(true);
    expect(await coSigned(before, [alice, erin])).toBe(false);
    expect(await coSigned(before, [erin, subkey, bob, frank], { trust: known })).toBe(false);
  });
});

describe('attestation mode', () => {
  const two = (options) => roster([alice, bob, carol], { threshold: 2, sig_mode: 'attestation', ...options });
  const as = (owner, key) => ({ ...key, email: owner.email });

  test.each([
    ['two maintainers', two(), [alice, bob], {}, true],
    ['a payload with a final newline', two(), [alice, bob], { end: '\n' }, true],
    ['another payload', two(), [alice, bob], { end: '\n\n' }, false],
    ['another namespace', two(), [alice, bob], { namespace: 'git' }, false],
    ['one maintainer and a newcomer', two(), [alice, dana], {}, false],
    ["one signature under another's name", two(), [alice, as(bob, alice)], {}, false],
    ['one key under two maintainers', two({ lines: [listedAs('*', alice)] }), [alice, as(bob, alice)], {}, false],
    ['a revoked maintainer', two({ revoked: [bob] }), [alice, bob], {}, false],
    ['a key for git alone', two({ lines: [alice.line(), bob.line('namespaces="git"')] }), [alice, bob], {}, false],
    [
      'a key for this alone',
      two({ lines: [alice.line(), bob.line('namespaces="shiplog-*"')] }),
      [alice, bob],
      {},
      true,
    ],
    ['attestations, in chain mode', two({ sig_mode: 'chain' }), [alice, bob], {}, false],
  ])('%s', async (_, before, keys, options, expected) => {
    const repo = start(before);
    expect(await takesEffect(repo, repo.trust(repo.attested(NEXT, keys, options)))).toBe(expected);
  });

  test.each([
    ['together', [[alice, bob]], true],
    ['one by one', [[alice], [bob]], true],
    ['from one maintainer twice', [[alice], [alice]], false],
  ])('attestations that arrive in later commits, %s', async (_, commits, expected) => {
    const repo = start(two());
    const change = repo.trust(NEXT);
    for (const keys of commits) repo.trust(repo.attested(NEXT, keys));
    expect(await takesEffect(repo, change)).toBe(expected);
  });

  test('attestations do not add up across another roster, and may be committed before their own', async () => {
    const repo = start(two());
    const other = repo.trust({ ...repo.attested(NEXT, [alice]), ...roster([dana]) });
    const short = repo.trust(repo.attested(NEXT, [bob]));
    expect((await repo.audit()).at('trust-threshold')).toEqual([other, short]);
    repo.trust(repo.attested(NEXT, [alice]));
    expect((await repo.audit()).at('trust-threshold')).toEqual([other]);
  });

  test.each(['there', 'withheld'])('old files do not bring back a roster before the pin that is %s', async (how) => {
    const repo = start(two());
    const withDana = repo.attested(two({ others: [dana] }), [alice, bob]);
    const old = repo.trust(withDana);
    const shiplogRoot = repo.trust(two({ id: 'pinned' }));
    if (how === 'withheld') withhold(repo, old);
    expect(await takesEffect(repo, repo.trust(withDana), { shiplogRoot })).toBe(false);
  });

  test('works in a SHA-256 repository, and a key that the auditor revoked does not count', async () => {
    for (const revoked of [[], [bob.publicKey]]) {
      const repo = new ShiplogRepository(alice, { hash: 'sha256' });
      repo.trust(two());
      const change = repo.trust(repo.attested(NEXT, [alice, bob]));
      expect(await takesEffect(repo, change, { revoked })).toBe(revoked.length === 0);
    }
  });

  test.each(['the genesis', 'a later roster'])('old files do not bring back %s', async (which) => {
    const repo = new ShiplogRepository(alice);
    const withDana = repo.attested(two({ others: [dana] }), [alice, bob]);
    if (which !== 'the genesis') repo.trust(two({ id: 'first' }));
    repo.trust(withDana);
    repo.trust(repo.attested(two(), [alice, bob]));
    expect(await takesEffect(repo, repo.trust(withDana))).toBe(false);
  });
});

describe('merges', () => {
  test.each([0, 1])('an old state as parent %i brings no maintainer back', async (position) => {
    const repo = start(roster([alice, dana]));
    const removal = repo.trust(roster([alice]), { signer: alice });
    const old = repo.trust(roster([alice, dana]), { ref: null, parents: [repo.genesis], signer: dana });
    const merge = repo.trust(roster([alice, dana]), { parents: [removal].toSpliced(position, 0, old), signer: dana });
    expect(await takesEffect(repo, merge)).toBe(false);
  });

  test('a removed maintainer cannot fork the roster from before the removal', async () => {
    const repo = start(roster([alice, bob]));
    const removal = repo.trust(roster([alice]), { signer: alice });
    const fork = repo.trust(roster([bob, dana]), { ref: null, parents: [repo.genesis], signer: bob });
    const further = repo.trust(roster([dana]), { ref: null, parents: [fork], signer: dana });
    const merge = repo.trust(roster([dana]), { parents: [further, removal], signer: dana });
    const entries = [fork, further, merge].map((trust_oid) => repo.entry({ signer: dana, fields: { trust_oid } }));
    const { verdict, errors } = await repo.audit({ shiplogRoot: repo.genesis });
    expect([fork, further, merge, ...entries].slice(1).map(verdict)).not.toContain('trusted');
    expect(errors).toContain('trust-forked');
  });
});

describe('unreadable trust files', () => {
  test.each([
    ['not JSON', { ...NEXT, 'trust.json': '{' }],
    ['a repeated key', { ...NEXT, 'trust.json': NEXT['trust.json'].replace('{', '{"threshold":9,') }],
    ['an unknown mode', roster([dana], { sig_mode: 'vote' })],
    ['a threshold in quotes', roster([dana], { threshold: '2' })],
    ['a revocation in quotes', roster([dana], { maintainers: [{ email: dana.email, revoked: 'true' }] })],
    ['no allowed_signers', { 'trust.json': NEXT['trust.json'] }],
  ])('%s: the commit is not in force, and the roster before it stays', async (_, files) => {
    const repo = start(roster([alice, dana]));
    const broken = repo.trust(files, { signer: alice });
    const refused = repo.entry({ signer: dana });
    repo.trust(roster([dana]), { signer: alice });
    const accepted = repo.entry({ signer: dana });
    const { verdict, at } = await repo.audit();
    expect([refused, accepted].map(verdict)).toEqual(['untrusted/not-listed', 'trusted']);
    expect(at('trust-invalid')).toEqual([broken]);
  });

  test.each(['', '^{tree}', ':allowed_signers'])('withholding a removal%s does not undo it', async (part) => {
    const repo = start(roster([alice, bob]));
    const removal = repo.trust(roster([alice]), { signer: alice });
    repo.trust(NEXT, { signer: bob });
    const entry = repo.entry({ signer: dana });
    withhold(repo, removal + part);
    const { verdict, errors } = await repo.audit();
    expect(verdict(entry)).toBe('untrusted/not-listed');
    expect(errors).toContain('missing-object');
  });
});
