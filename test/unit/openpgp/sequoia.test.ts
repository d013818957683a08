import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { CAPABILITIES as ALL } from '../../../src/trust/chain/sequoia-policy.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { START_TIME, TestRepository } from '../../fixtures/git.ts';
import { DAY, gpg, pgpKey } from '../../fixtures/openpgp.ts';

const [alice, bob, carol] = ['alice', 'bob', 'carol'].map((name) => pgpKey(name));
const [ALICE, BOB, CAROL] = [alice, bob, carol].map((key) => key.armored());
const [TRUSTED, NOT_LISTED, REVOKED] = ['trusted', 'untrusted/not-listed', 'untrusted/revoked'];
const INCAPABLE = 'untrusted/not-for-signing';
const EXPIRED = 'untrusted/outside-validity';
const COMMIT = ['sign_commit'];

/** `entities` maps a name to its keyring and capabilities. */
function policy(entities, goodlist = []) {
  const tables = Object.entries(entities).map(
    ([name, [keyring, capabilities]]) =>
      `[authorization."${name}"]\n${capabilities.map((one) => `${one} = true\n`).join('')}keyring = """\n${keyring}"""\n`,
  );
  return { 'openpgp-policy.toml': `version = 0\ncommit_goodlist = ${JSON.stringify(goodlist)}\n${tables.join('\n')}` };
}

/** A project whose root Alice signed. `add` commits on the last commit, with its files, unless told otherwise. */
function project(files) {
  const repository = new TestRepository();
  let tip = null;
  const add = (signer, changed = files, parents = tip ? [tip] : [], time = undefined) =>
    (tip = repository.commitTree({ signer, time, files: (files = changed), parents, ref: 'refs/heads/main' }));
  const root = add(alice);
  return { repository, root, add, audit: (given) => auditRepository(repository, { root, ...given }) };
}

const maintained = { alice: [ALICE, ALL] };
const withBob = { ...maintained, bob: [BOB, COMMIT] };

test('a key may commit from the commit after the one that admits it, until the one that retires it', async () => {
  const { root, add, audit } = project(policy(maintained));
  const commits = [
    add(bob),
    add(alice, policy(withBob)),
    add(bob),
    add(alice, policy(maintained)),
    add(bob),
    add(alice),
  ];
  const { verdict, report, errors } = await audit();
  expect(commits.map(verdict)).toEqual([NOT_LISTED, TRUSTED, TRUSTED, TRUSTED, NOT_LISTED, TRUSTED]);
  expect(report.chain.epochs.map(({ commit }) => commit)).toEqual([root, commits[1], commits[3]]);
  expect(errors).toEqual([]);
});

describe('a change to the policy', () => {
  test.each([
    ['admitting a committer', { carol: [CAROL, COMMIT] }, [], ['add_user']],
    ['giving a capability', { carol: [CAROL, ['sign_tag']] }, [], ['add_user', 'sign_tag']],
    ['adding a certificate', { alice: [ALICE + CAROL, ALL] }, [], ['add_user']],
    ['taking a capability', { alice: [ALICE, ALL.filter((one) => one !== 'audit')] }, [], ['retire_user', 'audit']],
    ['removing a certificate', { alice: ['', ALL] }, [], ['retire_user']],
    ['goodlisting', {}, ['0'.repeat(40)], ['audit']],
  ])('%s needs exactly its capabilities', async (_, change, goodlist, needs) => {
    const attempt = async (capabilities) => {
      const before = { ...maintained, bob: [BOB, capabilities] };
      const { add, audit } = project(policy(before));
      const commit = add(bob, policy({ ...before, ...change }, goodlist));
      const { verdict, errors } = await audit();
      return [verdict(commit), ...errors];
    };
    expect(await attempt([...COMMIT, ...needs])).toEqual([TRUSTED]);
    for (const lacking of needs) {
      expect(await attempt(ALL.filter((one) => one !== lacking))).toEqual([INCAPABLE, 'unauthorized-signers-change']);
    }
  });

  test('needs sign_commit as well, and may be neither a removal nor unreadable', async () => {
    const start = policy({ ...withBob, carol: [CAROL, ['add_user', 'sign_tag']] });
    const { root, add, audit } = project(start);
    const attempts = [add(carol), add(bob, {}, [root]), add(alice, { 'openpgp-policy.toml': 'version = -1' }, [root])];
    add(alice, start, [root, ...attempts]);
    expect(attempts.map((await audit()).verdict)).toEqual([INCAPABLE, INCAPABLE, INCAPABLE]);
  });

  test('of its version needs audit; nobody may delete it, omit a keyring, or goodlist part of an id', async () => {
    const { root, add, audit } = project(policy(withBob));
    const edited = (change) => ({ 'openpgp-policy.toml': change(policy(withBob)['openpgp-policy.toml']) });
    const newer = edited((text) => text.replace('version = 0', 'version = 1'));
    const attempts = [
      add(alice, newer, [root]),
      add(bob, newer, [root]),
      add(alice, {}, [root]),
      add(
        alice,
        edited((text) => `${text}\n[authorization.carol]\nsign_commit = true\n`),
        [root],
      ),
      add(alice, policy(withBob, ['abcdef1']), [root]),
    ];
    add(alice, policy(withBob), [root, ...attempts]);
    expect(attempts.map((await audit()).verdict)).toEqual([TRUSTED, ...Array(4).fill(INCAPABLE)]);
  });

  test('that was not authorised grants nothing, and cannot be ratified without its capabilities', async () => {
    const { add, audit } = project(policy(withBob));
    const seized = policy({ ...withBob, carol: [CAROL, ALL] });
    const touched = { 'openpgp-policy.toml': `# Tidied.\n${seized['openpgp-policy.toml']}` };
    const commits = [add(carol, seized), add(carol), add(alice), add(carol), add(bob, touched), add(carol)];
    const { verdict, findings } = await audit();
    expect(commits.map(verdict)).toEqual([NOT_LISTED, NOT_LISTED, TRUSTED, NOT_LISTED, INCAPABLE, NOT_LISTED]);
    expect(findings('unauthorized-signers-change').map(({ oid }) => oid)).toEqual([commits[0], commits[4]]);
  });

  test('that is withheld closes the chain', async () => {
    const { repository, add, audit } = project(policy(withBob));
    add(alice, policy(maintained));
    const commit = add(bob);
    const blob = repository.git(['rev-parse', 'main:openpgp-policy.toml']);
    rmSync(`${repository.dir}/.git/objects/${blob.slice(0, 2)}/${blob.slice(2)}`);
    const { verdict, errors } = await audit();
    expect([verdict(commit), errors]).toEqual(['unverifiable/missing-object', ['missing-object']]);
  });

  test('that is withheld fails the audit even if it never came into force, since its revocation would count', async () => {
    const { repository, add, audit } = project(policy(withBob));
    const revoked = BOB + bob.revocation('compromised', START_TIME + DAY);
    const unsigned = add(undefined, policy({ ...maintained, bob: [revoked, COMMIT] }));
    add(undefined, policy(withBob));
    const tip = add(bob);
    expect((await audit({ require: 'tip' })).verdict(tip)).toBe(REVOKED);
    const blob = repository.git(['rev-parse', `${unsigned}:openpgp-policy.toml`]);
    rmSync(`${repository.dir}/.git/objects/${blob.slice(0, 2)}/${blob.slice(2)}`);
    expect((await audit({ require: 'tip' })).errors).toEqual(['missing-object']);
  });
});

describe('certificates', () => {
  test('a committer may bring a new subkey in the commit that it signs, but not strip one', async () => {
    const dave = pgpKey('dave', { expires: START_TIME - DAY });
    const holding = (keyring) => policy({ ...maintained, dave: [keyring, COMMIT] });
    const old = dave.armored();
    const { add, audit } = project(holding(old));
    dave.setExpiry(null, START_TIME - 2 * DAY);
    const subkey = dave.addSubkey();
    const commits = [
      add(dave),
      add(subkey),
      add(subkey, holding(old + dave.armored())),
      add(subkey),
      add(dave, holding(old)),
    ];
    expect(commits.map((await audit()).verdict)).toEqual([EXPIRED, NOT_LISTED, TRUSTED, TRUSTED, INCAPABLE]);
  });

  test('a commit may renew the expired certificate that signs it, under any entity', async () => {
    const erin = pgpKey('erin', { expires: START_TIME - DAY });
    const old = erin.armored();
    erin.setExpiry(null, START_TIME - 2 * DAY);
    const before = { ...maintained, erin: [old, ALL] };
    const { add, audit } = project(policy(before));
    const commits = [add(erin), add(erin, policy({ ...before, spare: [erin.armored(), []] })), add(erin)];
    expect(commits.map((await audit()).verdict)).toEqual([EXPIRED, TRUSTED, TRUSTED]);
  });

  test("a committer may drop another person's certification", async () => {
    const frank = pgpKey('frank');
    const holding = (keyring) => policy({ ...maintained, frank: [keyring, COMMIT] });
    const plain = frank.armored();
    gpg(['-u', carol.fingerprint, '--quick-sign-key', frank.fingerprint], { time: START_TIME - DAY });
    expect(frank.armored()).not.toBe(plain);
    const { add, audit } = project(holding(frank.armored()));
    const commit = add(frank, holding(plain));
    expect((await audit()).verdict(commit)).toBe(TRUSTED);
  });

  test('SHA-1 is refused, in a signature or in all self-signatures', async () => {
    const modern = pgpKey('modern', { algorithm: 'rsa2048' });
    const dated = pgpKey('dated', { algorithm: 'rsa2048', options: ['--cert-digest-algo', 'SHA1'] });
    const { add, audit } = project(policy({ ...maintained, both: [modern.armored() + dated.armored(), COMMIT] }));
    const commits = [add(modern), add(modern.with({ options: ['--digest-algo', 'SHA1'] })), add(dated)];
    expect(commits.map((await audit()).verdict)).toEqual([TRUSTED, INCAPABLE, INCAPABLE]);
  });

  test('a retired key cannot backdate a commit or a tag', async () => {
    const { repository, add, audit } = project(policy(withBob));
    const retired = policy({ ...maintained, bob: [BOB + bob.revocation('retired', START_TIME + DAY), ALL] });
    const target = add(alice, retired, undefined, START_TIME + 2 * DAY);
    const objects = [
      add(bob, retired, [target], START_TIME),
      repository.tag('v1', { signer: bob, target, time: START_TIME }),
    ];
    expect(objects.map((await audit()).verdict)).toEqual([REVOKED, REVOKED]);
  });

  test('an owner may commit a soft revocation, which ends the key from then on', async () => {
    const { add, audit } = project(policy(withBob));
    const retired = policy({ ...maintained, bob: [BOB + bob.revocation('retired', START_TIME), COMMIT] });
    const commits = [add(bob), add(bob, retired), add(bob), add(alice)];
    expect(commits.map((await audit()).verdict)).toEqual([TRUSTED, TRUSTED, REVOKED, TRUSTED]);
  });

  const stolen = BOB + bob.revocation('compromised', START_TIME + DAY);
  const powerful = { ...maintained, bob: [BOB, ALL] };
  const revoking = (goodlist) => policy({ ...maintained, bob: [stolen, ALL] }, goodlist);

  test('a hard revocation reaches back, except to commits that an auditor goodlists', async () => {
    const { add, audit } = project(policy(powerful));
    const commits = [add(bob), add(bob), add(carol), add(undefined)];
    add(alice, revoking([]));
    expect(commits.slice(0, 2).map((await audit()).verdict)).toEqual([REVOKED, REVOKED]);
    add(alice, revoking([commits[0], commits[2], commits[3]]));
    expect(commits.map((await audit()).verdict)).toEqual([TRUSTED, REVOKED, 'unverifiable/no-key', 'unsigned']);
    expect((await audit({ revoked: [BOB] })).verdict(commits[0])).toBe(REVOKED);
    add(alice, revoking([]));
    expect((await audit()).verdict(commits[0])).toBe(TRUSTED);
  });

  test('the goodlist saves no commit that was made with the revocation in force', async () => {
    const { add, audit } = project(revoking([]));
    const commit = add(bob);
    add(alice, revoking([commit]));
    expect((await audit()).verdict(commit)).toBe(REVOKED);
  });

  test('neither the stolen key, nor a key that it admitted unseen, can goodlist', async () => {
    const { add, audit } = project(policy(powerful));
    const evil = add(bob);
    const seized = { ...powerful, carol: [CAROL, ALL] };
    const commits = [evil, add(bob, policy(powerful, [evil])), add(bob, policy(seized))];
    commits.push(add(carol, policy({ ...seized, bob: [stolen, ALL] }, [evil])));
    expect(commits.map((await audit()).verdict)).toEqual([REVOKED, REVOKED, REVOKED, NOT_LISTED]);
  });
});

describe('merges', () => {
  test("a new committer may merge an old branch, and a contributor's commit stays untrusted", async () => {
    const { root, add, audit } = project(policy(maintained));
    const outside = add(carol);
    const admitted = add(alice, policy(withBob), [root]);
    const commits = [outside, add(bob, undefined, [outside, admitted]), add(bob)];
    expect(commits.map((await audit()).verdict)).toEqual(['unverifiable/no-key', TRUSTED, TRUSTED]);
  });

  test.each([
    [alice, TRUSTED],
    [bob, NOT_LISTED],
  ])("an outsider's change comes into force only if the merger may make it (%#)", async (merger, expected) => {
    const { root, add, audit } = project(policy(withBob));
    const request = add(carol, policy({ ...withBob, carol: [CAROL, COMMIT] }));
    add(merger, undefined, [root, request]);
    const commit = add(carol);
    const { verdict, errors } = await audit();
    expect([verdict(commit), errors]).toEqual([expected, ['unauthorized-signers-change']]);
  });

  test('a retired key cannot merge the tip and an old commit, with either policy or parent first', async () => {
    const { root, add, audit } = project(policy({ ...maintained, bob: [BOB, ALL] }));
    const old = policy({ ...maintained, bob: [BOB, ALL] });
    const retirement = add(alice, policy(maintained));
    const merges = [add(bob, policy(maintained), [retirement, root]), add(bob, old, [root, retirement])];
    const commits = [...merges, add(bob, old, merges), add(bob)];
    expect(commits.map((await audit()).verdict)).toEqual(Array(4).fill(NOT_LISTED));
  });

  test('a committer cannot bring an old policy back by merging', async () => {
    const old = policy({ ...withBob, carol: [CAROL, COMMIT] });
    const { root, add, audit } = project(old);
    const retirement = add(alice, policy(withBob));
    const commits = [add(bob, old, [root, retirement]), add(carol)];
    expect(commits.map((await audit()).verdict)).toEqual([INCAPABLE, NOT_LISTED]);
  });

  test('of rival policies needs both, and the capabilities to change each', async () => {
    const { root, add, audit } = project(policy(withBob));
    const withCarol = policy({ ...withBob, carol: [CAROL, ALL] });
    const rivals = [add(alice, withCarol), add(alice, policy({ ...maintained, bob: [BOB, ALL.slice(0, 2)] }), [root])];
    const merges = [carol, bob, alice].map((signer) => add(signer, withCarol, rivals));
    add(alice, withCarol, merges);
    expect(merges.map((await audit()).verdict)).toEqual([NOT_LISTED, INCAPABLE, TRUSTED]);
  });
});

test('a tag needs sign_tag', async () => {
  const { repository, add, audit } = project(policy({ ...withBob, carol: [CAROL, ['sign_tag']] }));
  add(alice);
  const tags = [repository.tag('v1', { signer: carol }), repository.tag('v2', { signer: bob })];
  expect(tags.map((await audit()).verdict)).toEqual([TRUSTED, INCAPABLE]);
});

test("only the tagged commit's policy governs a tag", async () => {
  const { repository, root, add, audit } = project(policy(maintained));
  const admitted = add(alice, policy({ ...maintained, carol: [CAROL, ['sign_tag']] }));
  const tags = [root, admitted].map((target, at) => repository.tag(`v${at}`, { signer: carol, target }));
  expect(tags.map((await audit()).verdict)).toEqual([NOT_LISTED, TRUSTED]);
});

test('the key of a root without a policy may add the first one', async () => {
  const { add, audit } = project({ README: 'A project' });
  const commits = [add(bob), add(alice, policy(withBob)), add(bob)];
  expect(commits.map((await audit()).verdict)).toEqual([NOT_LISTED, TRUSTED, TRUSTED]);
});

test("an entity's certificates are one signer of a release", async () => {
  const result = async (entities) => {
    const { repository, audit } = project(policy({ ...maintained, ...entities }));
    for (const signer of [bob, carol]) repository.tag(signer.name, { signer });
    return (await audit({ require: 'tag', refs: ['bob'], minSigners: 2 })).result;
  };
  expect(await result({ one: [BOB, ['sign_tag']], other: [CAROL, ['sign_tag']] })).toBe('pass');
  expect(await result({ one: [BOB + CAROL, ['sign_tag']] })).toBe('fail');
});

describe('a fork from where a key had its capabilities', () => {
  const fork = (repository, signer, files, parent, ref) =>
    repository.commitTree({ signer, files, parents: [parent], ref });

  test('cannot goodlist for the main line, unless an auditor of the main line signs it', async () => {
    const dave = pgpKey('dave');
    const team = { ...maintained, dave: [dave.armored(), ALL] };
    const { repository, add, audit } = project(policy(team));
    const stolen = add(dave);
    const admission = fork(repository, dave, policy({ ...team, bob: [BOB, ALL] }), stolen);
    add(alice, policy({ ...team, dave: [dave.armored() + dave.revocation('compromised', START_TIME + DAY), ALL] }));
    fork(repository, bob, policy({ ...team, bob: [BOB, ALL] }, [stolen, admission]), admission, 'refs/heads/side');
    expect((await audit()).verdict(stolen)).toBe(REVOKED);
    fork(repository, alice, policy(team, [stolen]), stolen, 'refs/heads/side');
    expect((await audit()).verdict(stolen)).toBe(TRUSTED);
  });

  test('admits nobody once that key may only commit', async () => {
    const team = { ...maintained, bob: [BOB, ALL] };
    const { repository, root, add, audit } = project(policy(team));
    repository.tag('v2', {
      signer: carol,
      target: fork(repository, bob, policy({ ...team, carol: [CAROL, ALL] }), root),
    });
    const errors = async (more) => (await audit({ require: 'tag', refs: ['v2'], ...more })).errors;
    expect(await errors()).toEqual([]);
    add(alice, policy(withBob));
    expect([await errors(), await errors({ trust: [BOB] })]).toEqual([['signer-since-removed'], []]);
  });
});

test('at the level merges, file rules see what a merge brings, in whichever order its parents stand', async () => {
  const { repository, root, add, audit } = project(policy(maintained));
  const files = { ...policy(maintained), id_rsa: 'x' };
  add(alice, files, [repository.commitTree({ files, parents: [root] }), root]);
  expect((await audit({ require: 'merges', rules: { prevent_secrets: true } })).errors).toEqual([
    'rule:prevent_secrets',
  ]);
});
