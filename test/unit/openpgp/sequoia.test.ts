import { rmSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { CAPABILITIES as ALL } from '../../../src/trust/chain/sequoia-policy.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { START_TIME, TestRepository } from '../../fixtures/git.ts';
import { DAY, pgpKey, stopGpg } from '../../fixtures/openpgp.ts';

afterAll(stopGpg);
const [alice, bob, carol] = ['alice', 'bob', 'carol'].map((name) => pgpKey(name));
const [ALICE, BOB, CAROL] = [alice, bob, carol].map((key) => key.armored());
const [TRUSTED, NOT_LISTED, REVOKED] = ['trusted', 'untrusted/not-listed', 'untrusted/revoked'];
const INCAPABLE = 'untrusted/not-for-signing';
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
  const add = (signer, changed = files, parents = tip ? [tip] : []) =>
    (tip = repository.commitTree({ signer, files: (files = changed), parents, ref: 'refs/heads/main' }));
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
    ['taking a capability', { alice: [ALICE, COMMIT] }, [], ['retire_user']],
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
    const attempts = [add(carol), add(bob, {}, [root]), add(alice, { 'openpgp-policy.toml': 'version = 1' }, [root])];
    add(alice, start, [root, ...attempts]);
    expect(attempts.map((await audit()).verdict)).toEqual([INCAPABLE, INCAPABLE, INCAPABLE]);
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
    expect(commits.map((await audit()).verdict)).toEqual([TRUSTED, NOT_LISTED, TRUSTED, TRUSTED, INCAPABLE]);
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
    expect((await audit()).verdict(commits[0])).toBe(REVOKED);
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
  test("one parent's policy is enough, and a contributor's commit stays untrusted", async () => {
    const { root, add, audit } = project(policy(maintained));
    const outside = add(carol);
    const admitted = add(alice, policy(withBob), [root]);
    const commits = [outside, add(bob, undefined, [outside, admitted]), add(bob)];
    const { verdict, findings } = await audit();
    expect(commits.map(verdict)).toEqual(['unverifiable/no-key', TRUSTED, TRUSTED]);
    expect(findings('merge-under-older-policy')).toEqual([]);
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

  test('a retired key that merges into an old commit is pointed out', async () => {
    const { root, add, audit } = project(policy(withBob));
    const retirement = add(alice, policy(maintained));
    const merge = add(bob, policy(withBob), [retirement, root]);
    expect((await audit()).findings('merge-under-older-policy')).toMatchObject([{ oid: merge }]);
  });
});

test('a tag needs sign_tag', async () => {
  const { repository, add, audit } = project(policy({ ...withBob, carol: [CAROL, ['sign_tag']] }));
  add(alice);
  const tags = [repository.tag('v1', { signer: carol }), repository.tag('v2', { signer: bob })];
  expect(tags.map((await audit()).verdict)).toEqual([TRUSTED, INCAPABLE]);
});

test('the key of a root without a policy may add the first one', async () => {
  const { add, audit } = project({ README: 'A project' });
  const commits = [add(bob), add(alice, policy(withBob)), add(bob)];
  expect(commits.map((await audit()).verdict)).toEqual([NOT_LISTED, TRUSTED, TRUSTED]);
});
