import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { START_TIME, TestRepository } from '../../fixtures/git.ts';
import { DAY, pgpKey } from '../../fixtures/openpgp.ts';

const [alice, bob, mallory] = ['alice', 'bob', 'mallory'].map((name) => pgpKey(name));
const bobsSubkey = bob.addSubkey();
const [TRUSTED, NOT_LISTED, REVOKED] = ['trusted', 'untrusted/not-listed', 'untrusted/revoked'];
const KEYS = { 'alice.key': alice.armored(), 'bob.key': bob.binary(), 'mallory.key': mallory.armored() };

function listing(...keys) {
  const entries = keys.map(({ fingerprint, name }) => `("${fingerprint.replace(/.{4}/g, '$& ')}" (name "${name}"))`);
  return { '.guix-authorizations': `;; Committers.\n(authorizations (version 0) (${entries.join('\n')}))\n` };
}

/** A channel whose introduction Alice signed. `add` commits on the last commit, with its files, unless told otherwise. */
function channel(files, { keys = KEYS, keyring = 'refs/heads/keyring' } = {}) {
  const repository = new TestRepository();
  repository.commitTree({ files: keys, ref: keyring });
  let tip = null;
  const add = (signer, changed = files, parents = tip ? [tip] : []) =>
    (tip = repository.commitTree({ signer, files: (files = changed), parents, ref: 'refs/heads/main' }));
  const root = add(alice);
  return { repository, root, add, audit: (given) => auditRepository(repository, { refs: ['main'], root, ...given }) };
}

test('a key has authority from the commit after the one that lists it, until the one that drops it', async () => {
  const { root, add, audit } = channel(listing(alice));
  const commits = [add(bob), add(alice, listing(alice, bob)), add(bob), add(bob, listing(bob)), add(alice), add(bob)];
  const { verdict, report, errors } = await audit();
  expect(commits.map(verdict)).toEqual([NOT_LISTED, TRUSTED, TRUSTED, TRUSTED, NOT_LISTED, TRUSTED]);
  expect(report.chain.epochs.map(({ commit }) => commit)).toEqual([root, commits[1], commits[3]]);
  expect(errors).toEqual([]);
});

test('an entry names a subkey alone, or a primary key with its subkeys', async () => {
  const { add, audit } = channel(listing(alice, bobsSubkey));
  const commits = [add(bobsSubkey), add(bob), add(alice, listing(bob)), add(bobsSubkey), add(bob)];
  const { verdict, object, report } = await audit();
  expect(commits.map(verdict)).toEqual([TRUSTED, NOT_LISTED, TRUSTED, TRUSTED, TRUSTED]);
  expect(object(commits[0]).key).toBe(bob.fingerprint);
  expect(report.chain.epochs[0].keys).toContain(bob.fingerprint);
});

test('a merge needs every parent, even an old one', async () => {
  const { root, add, audit } = channel(listing(alice));
  const side = add(alice);
  const admitted = add(alice, listing(alice, bob), [root]);
  const byBob = [add(bob, undefined, [admitted, side]), add(bob, undefined, [side, admitted])];
  const commits = [...byBob, add(alice, undefined, [...byBob, side]), add(bob)];
  expect(commits.map((await audit()).verdict)).toEqual([NOT_LISTED, NOT_LISTED, TRUSTED, TRUSTED]);
});

test('an unauthorised change is reported and grants nothing, whoever builds on it or merges it', async () => {
  const { root, add, audit } = channel(listing(alice));
  const change = add(mallory, listing(alice, mallory));
  const built = [change, add(mallory), add(alice), add(mallory)];
  const merged = [add(alice, undefined, [root, built[3]]), add(mallory)];
  const { verdict, findings } = await audit();
  expect(built.map(verdict)).toEqual([NOT_LISTED, NOT_LISTED, TRUSTED, NOT_LISTED]);
  expect(merged.map(verdict)).toEqual([TRUSTED, NOT_LISTED]);
  expect(findings('unauthorized-signers-change')).toMatchObject([{ oid: change, severity: 'error' }]);
});

test("a signer must also be in a parent's own file, as Guix demands", async () => {
  const { add, audit } = channel(listing(alice));
  const commits = [add(mallory, listing(mallory)), add(mallory), add(alice, listing(alice)), add(alice)];
  expect(commits.map((await audit()).verdict)).toEqual([NOT_LISTED, NOT_LISTED, NOT_LISTED, TRUSTED]);
});

test.each([
  ['removed', {}, 0],
  ['unreadable', { '.guix-authorizations': '(authorizations (version 1) ())' }, 1],
])('a file that is %s lists nobody', async (_, files, warnings) => {
  const { add, audit } = channel(listing(alice));
  const commits = [add(alice, files), add(alice), add(alice, listing(alice)), add(alice)];
  const { verdict, findings } = await audit();
  expect(commits.map(verdict)).toEqual([TRUSTED, NOT_LISTED, NOT_LISTED, NOT_LISTED]);
  expect(findings('signers-file-unreadable')).toHaveLength(warnings);
});

test('an introduction without the file leaves its own key in charge', async () => {
  const { add, audit } = channel({ README: 'A channel' });
  const commits = [add(bob), add(alice, listing(bob)), add(bob), add(alice)];
  expect(commits.map((await audit()).verdict)).toEqual([NOT_LISTED, TRUSTED, TRUSTED, NOT_LISTED]);
});

test('SHA-1 is refused, and expiry is only a warning', async () => {
  const carol = pgpKey('carol', { expires: START_TIME - DAY });
  const keys = { ...KEYS, 'carol.key': carol.armored() };
  carol.setExpiry(null, START_TIME - 2 * DAY);
  const { add, audit } = channel(listing(alice, carol), { keys });
  const commits = [add(carol), add(carol), add(alice.with({ options: ['--digest-algo', 'SHA1'] }))];
  const { verdict, findings } = await audit();
  expect(commits.map(verdict)).toEqual([TRUSTED, TRUSTED, 'untrusted/not-for-signing']);
  expect(findings('key-expired')).toMatchObject([{ oid: commits[0], severity: 'warning' }]);
});

test('tags are judged by the same list', async () => {
  const { repository, add, audit } = channel(listing(alice));
  add(alice);
  const tags = [repository.tag('v1', { signer: alice }), repository.tag('v2', { signer: bob })];
  expect(tags.map((await audit({ refs: ['main', 'v1', 'v2'] })).verdict)).toEqual([TRUSTED, NOT_LISTED]);
});

describe('revocations', () => {
  test("the auditor's lone certificate bites on a key from the keyring branch", async () => {
    const { add, audit } = channel(listing(alice, bobsSubkey));
    const commits = [add(bobsSubkey, listing(alice, bob, mallory)), add(mallory)];
    expect(commits.map((await audit()).verdict)).toEqual([TRUSTED, TRUSTED]);
    expect(commits.map((await audit({ revoked: [bob.storedRevocation()] })).verdict)).toEqual([REVOKED, NOT_LISTED]);
  });

  test('a revoked introduction opens nothing', async () => {
    const { root, add, audit } = channel(listing(alice, bob));
    const commits = [root, add(bob)];
    expect(commits.map((await audit({ revoked: [alice.armored()] })).verdict)).toEqual([REVOKED, NOT_LISTED]);
  });

  test("one of the introduction's key on the keyring branch is pointed out", async () => {
    const { root, add, audit } = channel(listing(alice), { keys: { ...KEYS, 'old.key': alice.storedRevocation() } });
    const commit = add(alice);
    const { verdict, findings } = await audit();
    expect(verdict(commit)).toBe(REVOKED);
    expect(findings('root-key-revoked')).toMatchObject([{ oid: root }]);
  });

  test('one on the keyring branch counts too', async () => {
    const keys = { ...KEYS, 'revoked.key': bob.revocation('retired', START_TIME + DAY) };
    const { repository, add, audit } = channel(listing(alice, bob), { keys });
    const before = add(bobsSubkey);
    repository.clock += DAY;
    const commits = [before, add(bobsSubkey)];
    expect(commits.map((await audit()).verdict)).toEqual([TRUSTED, REVOKED]);
  });
});

describe('the keyring branch', () => {
  const reference = (name) => ({ '.guix-channel': `(channel (version 0) (keyring-reference "${name}"))` });

  test.each([
    ['refs/remotes/origin/keyring', {}],
    ['refs/heads/team/keys', reference('team/keys')],
    ['refs/remotes/upstream/keys', reference('keys')],
  ])('is found at %s', async (keyring, files) => {
    const { add, audit } = channel({ ...listing(alice), ...files }, { keyring });
    add(alice);
    expect((await audit()).result).toBe('pass');
  });

  test('its absence is explained', async () => {
    const { add, audit } = channel(listing(alice), { keyring: 'refs/tags/keyring' });
    const commit = add(alice);
    const { verdict, findings } = await audit();
    expect([verdict(commit), findings('keyring-missing').length]).toEqual(['unverifiable/no-key', 1]);
  });

  test('its own commits are not excused, and the way out is named', async () => {
    const { add, audit } = channel(listing(alice));
    add(alice);
    const { result, findings } = await audit({ refs: [] });
    expect([result, findings('keyring-in-scope').length]).toEqual(['fail', 1]);
  });

  test('a broken key file is passed over, and a withheld one is an error', async () => {
    const { repository, add, audit } = channel(listing(alice), {
      keys: { ...KEYS, 'odd.key': 'text', README: 'text' },
    });
    add(alice);
    const { result, findings } = await audit();
    expect([result, findings('keyring-file-ignored').length]).toEqual(['pass', 1]);
    const blob = repository.git(['rev-parse', 'keyring:mallory.key']);
    rmSync(`${repository.dir}/.git/objects/${blob.slice(0, 2)}/${blob.slice(2)}`);
    expect((await audit()).errors).toEqual(['missing-object']);
  });
});

test.each([
  ['listed', listing(alice, bob)],
  ['the key of a root without the file', { README: 'A channel' }],
])('a retired key cannot backdate a commit or a tag when it is %s', async (_, files) => {
  const keys = { ...KEYS, 'alice.key': alice.armored() + alice.revocation('retired', START_TIME + DAY) };
  const { repository, root, audit } = channel(files, { keys });
  const target = repository.commitTree({ signer: bob, files, parents: [root], time: START_TIME + 2 * DAY });
  const early = { signer: alice, time: START_TIME };
  const commit = repository.commitTree({ ...early, files: listing(alice), parents: [target], ref: 'refs/heads/main' });
  const tag = repository.tag('v1', { ...early, target });
  const { verdict } = await audit({ refs: ['main', 'v1'], trust: [bob.armored()] });
  expect([root, commit, tag].map(verdict)).toEqual([TRUSTED, REVOKED, REVOKED]);
});

test("a revocation in a file of its own also holds against the auditor's fingerprint", async () => {
  const keys = { ...KEYS, 'revoked.key': bob.revocation('compromised', START_TIME) };
  const { add, audit } = channel(listing(alice, bob), { keys });
  const commits = [add(bob), add(bobsSubkey), add(mallory)];
  const { verdict } = await audit({ trustKeys: [bob.fingerprint, mallory.fingerprint] });
  expect(commits.map(verdict)).toEqual([REVOKED, REVOKED, TRUSTED]);
});
