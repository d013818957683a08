import { describe, expect, test } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey } from '../../fixtures/git.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';

const [alice, bob, bot, mallory] = ['alice', 'bob', 'bot', 'mallory'].map((name) => sshKey(name));
const STRICT = { require_signed: true };
const LAX = { require_signed: false };

function start() {
  const repo = new ShiplogRepository(alice);
  repo.genesis = repo.trust(roster([alice, bob], { others: [bot] }), { signer: alice });
  return repo;
}

function onMainLine(repo, fields) {
  return repo.commit({
    signer: alice,
    files: { '.shiplog/policy.json': JSON.stringify({ version: '1.0.0', ...fields }) },
  });
}

const policyOf = ({ audit }) => audit.shiplog.journals[0].policy;

describe('requirements', () => {
  test("today's policy judges every entry, by its environment", async () => {
    const repo = start();
    repo.policy(LAX, { signer: alice });
    const good = repo.entry({ signer: bot });
    const [unsigned, stranger] = [repo.entry(), repo.entry({ signer: mallory, email: bot.email })];
    const wrongAuthor = repo.entry({ signer: bob });
    const blanks = [{ why: { ticket: ' ' } }, { what: { service: '' } }, { where: { cluster: null } }];
    const incomplete = blanks.map((fields) => repo.entry({ signer: alice, fields }));
    repo.entry({ env: 'staging', email: bob.email, fields: { why: undefined } });
    const notInStaging = repo.entry({ env: 'staging', email: bot.email });
    repo.policy(
      {
        ...STRICT,
        authors: { default_allowlist: [alice.email], env_overrides: { prod: [bot.email], staging: [bob.email] } },
        deployment_requirements: {
          default: { require_ticket: true },
          prod: { require_service: true, require_where: ['region', 'cluster', 'namespace', 'environment'] },
          staging: { require_signed: false, require_ticket: false },
        },
      },
      { signer: alice },
    );
    const { at, findings, report } = await repo.audit();
    expect(at('policy-signature')).toEqual([unsigned, stranger]);
    expect(at('policy-author')).toEqual([wrongAuthor, notInStaging]);
    expect(at('policy-field')).toEqual(incomplete);
    expect(findings('policy-field').map(({ pointer }) => pointer)).toEqual([
      '/why/ticket',
      '/what/service',
      '/where/cluster',
    ]);
    expect(report.findings.filter(({ oid }) => oid === good)).toEqual([]);
  });

  test('each value comes from the highest source that gives one', async () => {
    const repo = start();
    repo.entry();
    const signing = async (shiplog) => {
      const outcome = await repo.audit({ shiplog });
      const { value, source } = policyOf(outcome).requireSigned;
      expect(outcome.errors).toEqual(value ? ['policy-signature'] : []);
      return [value, source];
    };
    expect(await signing()).toEqual([false, 'default']);
    onMainLine(repo, STRICT);
    expect(await signing()).toEqual([true, 'main-line']);
    repo.policy({}, { signer: alice });
    expect(await signing()).toEqual([true, 'main-line']);
    repo.policy(LAX, { signer: alice });
    expect(await signing()).toEqual([false, 'policy-ref']);
    repo.git(['config', 'shiplog.policy.requireSigned', 'yes']);
    expect(await signing()).toEqual([false, 'policy-ref']);
    expect(await signing({ useGitConfig: true })).toEqual([true, 'git-config']);
    expect(await signing({ useGitConfig: true, requireSigned: false })).toEqual([false, 'auditor']);
  });

  test("the auditor's and git config's authors replace the policy's", async () => {
    const repo = start();
    repo.policy({ authors: { default_allowlist: [alice.email] } }, { signer: alice });
    repo.git(['config', 'shiplog.policy.allowedAuthors', `${bob.email} other@example.com`]);
    const [byAlice, byBob, byBot] = [alice, bob, bot].map(({ email }) => repo.entry({ email }));
    const unasked = await repo.audit();
    expect(unasked.at('policy-author')).toEqual([byBob, byBot]);
    expect(unasked.report.notChecked.join()).toContain('git config were not applied');
    expect((await repo.audit({ shiplog: { useGitConfig: true } })).at('policy-author')).toEqual([byAlice, byBot]);
    const own = await repo.audit({ shiplog: { useGitConfig: true, authors: [bot.email] } });
    expect(own.at('policy-author')).toEqual([byAlice, byBob]);
  });

  test('the auditor may name another policy ref, which stays an ordinary branch if it is one', async () => {
    const repo = start();
    repo.policy(LAX, { signer: alice });
    const other = repo.policy(STRICT, { ref: 'refs/heads/rules', signer: alice });
    repo.entry();
    const { errors, object } = await repo.audit({ shiplog: { policyRef: 'rules' } });
    expect(errors).toEqual(['policy-signature']);
    expect(object(other).counted).toBe(true);
    await expect(repo.audit({ shiplog: { policyRef: 'absent' } })).rejects.toMatchObject({ code: 'unknown-ref' });
  });

  test('a broken policy is an error until it is mended, and the last sound one judges meanwhile', async () => {
    const repo = start();
    repo.policy(STRICT, { signer: alice });
    const broken = repo.policy({ require_signed: 'no' }, { signer: alice });
    repo.entry();
    const before = await repo.audit();
    expect(before.errors).toEqual(['policy-invalid', 'policy-signature']);
    expect(before.findings('policy-invalid')).toMatchObject([{ oid: broken, pointer: '/require_signed' }]);
    repo.policy(LAX, { signer: alice });
    expect((await repo.audit()).result).toBe('pass');
  });

  test('a policy whose blob is withheld is not taken for none', async () => {
    const repo = start();
    onMainLine(repo, STRICT);
    repo.entry();
    const { findings } = await auditRepository(repo.bundle('--filter=blob:none'), { noChain: true });
    expect(
      findings('missing-object')
        .map(({ message }) => message)
        .join(),
    ).toContain('policy requires is unknown');
  });
});

describe('authorisation', () => {
  test('an unsigned policy is applied with a warning, but not under a pin', async () => {
    const repo = start();
    const policy = repo.policy(STRICT);
    repo.entry();
    const unpinned = await repo.audit();
    expect(unpinned.findings('policy-unauthorized')).toMatchObject([{ oid: policy, severity: 'warning' }]);
    expect(unpinned.errors).toEqual(['policy-signature']);
    expect((await repo.audit({ shiplogRoot: repo.genesis })).errors).toEqual(['policy-unauthorized']);
  });

  test.each([
    ['nobody', undefined, {}],
    ['a signer who is no maintainer', bot, {}],
    ['a key that only the auditor trusts', mallory, { trust: [mallory.line(), alice.line()] }],
    ['a maintainer whom the auditor revoked', bob, { revoked: [bob.publicKey] }],
  ])('a signed policy is not replaced by one that %s signed', async (_, signer, given) => {
    const repo = start();
    repo.policy(STRICT, { signer: alice });
    const relaxed = repo.policy(LAX, { signer });
    repo.entry();
    const { errors, at } = await repo.audit(given);
    expect(errors).toEqual(['policy-unauthorized', 'policy-signature']);
    expect(at('policy-unauthorized')).toEqual([relaxed]);
  });

  test('an unsigned policy is only a warning once a signed one descends from it', async () => {
    const repo = start();
    const first = repo.policy(LAX);
    repo.policy(LAX, { signer: alice });
    const second = repo.policy({});
    repo.policy(STRICT, { signer: bob });
    const last = repo.policy(LAX);
    repo.entry();
    const { findings, errors } = await repo.audit({ shiplogRoot: repo.genesis });
    expect(findings('policy-unauthorized').map(({ oid, severity }) => [oid, severity])).toEqual([
      [first, 'warning'],
      [second, 'warning'],
      [last, 'error'],
    ]);
    expect(errors).toEqual(['policy-unauthorized', 'policy-signature']);
  });

  test('a signed policy is not replaced by merging it in as a second parent', async () => {
    const repo = start();
    const signed = repo.policy(STRICT, { signer: alice });
    repo.policy(LAX, { parents: [repo.policy(LAX, { ref: null, parents: [] }), signed] });
    repo.entry();
    expect((await repo.audit()).errors).toEqual(['policy-unauthorized', 'policy-signature']);
  });

  test('a maintainer of a roster that never came into force authorises nothing', async () => {
    const repo = start();
    repo.entry();
    repo.trust(roster([mallory]), { signer: mallory });
    const policy = repo.policy(LAX, { signer: mallory });
    const { at, verdict } = await repo.audit();
    expect([at('policy-unauthorized'), verdict(policy)]).toEqual([[policy], 'untrusted/not-listed']);
  });

  test.each([
    ['removed', roster([alice])],
    ['revoked', roster([alice, bob], { revoked: [bob] })],
    ['no longer a maintainer', roster([alice], { others: [bob] })],
  ])('a policy whose signer is %s must be signed again', async (_, files) => {
    const repo = start();
    const policy = repo.policy(LAX, { signer: bob });
    repo.trust(files, { signer: alice });
    repo.entry();
    const { errors, at } = await repo.audit();
    expect([errors, at('signer-since-removed')]).toEqual([['signer-since-removed'], [policy]]);
    repo.policy(LAX, { signer: alice });
    expect((await repo.audit()).errors).toEqual([]);
  });
});

describe('places', () => {
  test('a policy that is absent cannot take a moved journal out of the audit', async () => {
    const repo = new ShiplogRepository(alice);
    onMainLine(repo, { ...STRICT, journals_ref_prefix: 'refs/deploys/' });
    const errorsIn = async (...flags) =>
      (await auditRepository(repo.bundle(...flags), { trust: [alice.line()] })).errors;
    expect(await errorsIn('--filter=blob:none')).toEqual([]);
    repo.entry({ ref: 'refs/deploys/prod', signer: mallory });
    expect(await errorsIn()).toContain('policy-signature');
    expect(await errorsIn('--filter=blob:none')).toEqual(['missing-object']);
  });

  test.each(['refs/deploys/', 'refs/deploys', 'refs/heads/_shiplog/deploys/'])(
    'a policy may move journals to %s, which hides none',
    async (journals_ref_prefix) => {
      const repo = start();
      repo.policy({ journals_ref_prefix: 'refs/earlier/' }, { signer: alice });
      repo.policy({ ...STRICT, journals_ref_prefix }, { signer: alice });
      const moved = `${journals_ref_prefix.replace(/\/$/, '')}/prod`;
      const entries = [moved, 'refs/earlier/prod', undefined].map((ref) => repo.entry({ ref }));
      const { at, errors, object } = await repo.audit();
      expect(at('policy-signature').sort()).toEqual(entries.toSorted());
      expect(errors).toHaveLength(3);
      expect(object(entries[0]).counted).toBe(false);
      expect((await repo.audit({ refs: [moved] })).at('policy-signature')).toEqual([entries[0]]);
    },
  );

  test("the main line's policy may move them too", async () => {
    const repo = start();
    onMainLine(repo, { ...STRICT, journals_ref_prefix: 'refs/deploys/', anchors_ref_prefix: 'refs/deploys/anchors/' });
    repo.setRef('refs/deploys/anchors/prod', repo.entry({ ref: 'refs/deploys/prod' }));
    const { errors, report } = await repo.audit();
    expect([errors, report.shiplog.journals]).toEqual([['policy-signature'], ['refs/deploys/prod']]);
  });

  test("a journal that the main line's policy moved is still one when it alone is named", async () => {
    const repo = start();
    onMainLine(repo, { journals_ref_prefix: 'refs/deploys/' });
    const entry = repo.entry({ ref: 'refs/deploys/prod', signer: bot, fields: { seq: 7 } });
    const { at } = await repo.audit({ refs: ['refs/deploys/prod'], trust: [alice.line() + bot.line()] });
    expect(at('journal-seq')).toEqual([entry]);
  });

  test.each([
    { notes_ref: 'refs/deploys/eu/prod' },
    { anchors_ref_prefix: 'refs/deploys/eu/' },
    { journals_ref_prefix: 'refs/deploys/eu/', notes_ref: 'refs/deploys/eu/prod' },
  ])("%j on the main line or in an older policy hides no journal of today's policy", async (fields) => {
    for (const write of [onMainLine, (repo) => repo.policy(fields)]) {
      const repo = start();
      write(repo, fields);
      repo.policy({ ...STRICT, journals_ref_prefix: 'refs/deploys/' }, { signer: alice });
      const entry = repo.entry({ env: 'eu/prod', ref: 'refs/deploys/eu/prod' });
      expect((await repo.audit()).at('policy-signature')).toEqual([entry]);
    }
  });

  test.each([
    { journals_ref_prefix: 'refs/heads/' },
    { anchors_ref_prefix: 'refs/' },
    { anchors_ref_prefix: 'refs/heads' },
    { notes_ref: 'refs/heads/feature' },
  ])('%j takes no branch out of the count', async (fields) => {
    const repo = start();
    repo.policy(fields, { signer: alice });
    const unsigned = repo.commitTree({ parents: [repo.head], ref: 'refs/heads/feature' });
    const { object, errors } = await repo.audit();
    expect([object(unsigned).counted, errors]).toEqual([true, ['policy-invalid']]);
  });

  test('a policy that is not applied neither hides a journal nor takes commits out of the count', async () => {
    const repo = start();
    repo.policy({ ...STRICT, journals_ref_prefix: 'refs/deploys/' }, { signer: alice });
    repo.policy({ anchors_ref_prefix: 'refs/review/', notes_ref: 'refs/deploys/prod' });
    const entry = repo.entry({ ref: 'refs/deploys/prod' });
    const proposed = repo.commitTree({ parents: [repo.head], ref: 'refs/review/1' });
    expect((await repo.audit()).at('policy-signature')).toEqual([entry]);
    expect((await repo.audit({ refs: ['refs/review/1'] })).object(proposed).counted).toBe(true);
  });

  test('a branch is not exempt for being called _shiplog/something, and stray refs are pointed out', async () => {
    const repo = start();
    const refs = ['refs/heads/_shiplog/feature', 'refs/_shiplog/anchors/prod', 'refs/_shiplog/feature'];
    const [branch, anchor] = refs.map((ref) => repo.commitTree({ parents: [repo.head], ref }));
    const { object, at, findings } = await repo.audit();
    expect(object(branch).counted).toBe(true);
    expect(at('anchor-stray')).toEqual([anchor]);
    expect(findings('shiplog-ref-unknown')).toMatchObject([{ ref: refs[2] }]);
  });
});

describe('copies of one ref', () => {
  test('a copy that is behind is a warning, and the newer one is used in whichever namespace', async () => {
    const repo = start();
    const older = repo.policy(LAX, { signer: alice });
    repo.policy(STRICT, { ref: 'refs/remotes/origin/_shiplog/policy/current', parents: [older], signer: alice });
    repo.setRef('refs/heads/_shiplog/journal/prod', repo.entry());
    const { errors, at, report } = await repo.audit();
    expect([errors, at('shiplog-ref-behind')]).toEqual([['policy-signature'], [older]]);
    expect(report.shiplog.journals).toEqual(['refs/_shiplog/journal/prod']);
  });

  test('policies that have diverged are an error, and an unsigned one does not win', async () => {
    const repo = start();
    repo.policy(LAX);
    repo.policy(STRICT, { ref: 'refs/heads/_shiplog/policy/current', signer: alice });
    repo.entry();
    expect((await repo.audit()).errors).toEqual(['shiplog-refs-diverged', 'policy-signature']);
  });

  test('a second trust ref is an error and grants nothing', async () => {
    const repo = start();
    repo.trust(roster([mallory]), { ref: 'refs/heads/_shiplog/trust/root', signer: mallory });
    const entry = repo.entry({ signer: mallory });
    const { errors, verdict } = await repo.audit();
    expect(errors).toEqual(['shiplog-refs-diverged', 'trust-forked', 'journal-trust']);
    expect(verdict(entry)).toBe('untrusted/not-listed');
  });

  test('journals that have diverged are an error, and both sides are checked', async () => {
    const repo = start();
    const parents = [repo.entry()];
    repo.entry();
    const ref = 'refs/remotes/origin/_shiplog/journal/prod';
    const stray = repo.entry({ ref, parents, fields: { seq: 5 } });
    const { errors, findings } = await repo.audit();
    expect(errors).toEqual(['shiplog-refs-diverged', 'journal-seq']);
    expect(findings('journal-seq')).toMatchObject([{ oid: stray, ref }]);
  });
});
