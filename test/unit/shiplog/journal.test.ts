import { rmSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { journalEntry } from '../../../src/views/journal.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { pgpKey } from '../../fixtures/openpgp.ts';
import { messageOf, roster, RUN, ShiplogRepository, trailerOf } from '../../fixtures/shiplog.ts';

const [alice, bob, bot, mallory] = ['alice', 'bob', 'bot', 'mallory'].map((name) => sshKey(name));

function withRoster(options) {
  const repo = new ShiplogRepository(alice, options);
  repo.genesis = repo.trust(roster([alice, bob], { others: [bot] }), { signer: alice });
  return repo;
}

describe('a sound journal', () => {
  test.each([
    ['refs/_shiplog', 'sha1'],
    ['refs/heads/_shiplog', 'sha1'],
    ['refs/remotes/origin/_shiplog', 'sha1'],
    ['refs/_shiplog', 'sha256'],
  ])('passes under %s with %s, and its unsigned entries do not count', async (root, hash) => {
    const repo = withRoster({ root, hash });
    repo.policy({}, { signer: bob });
    const [signed, unsigned, stranger] = [repo.entry({ signer: bot }), repo.entry(), repo.entry({ signer: mallory })];
    const { result, verdict, object, report, audit } = await repo.audit({ shiplogRoot: repo.genesis });
    expect([signed, unsigned, stranger].map(verdict)).toEqual(['trusted', 'unsigned', 'untrusted/not-listed']);
    expect(object(signed)).toMatchObject({ authority: 'shiplog', counted: false });
    expect(audit.shiplog.findings).toEqual([]);
    expect(report.shiplog).toEqual({ genesis: repo.genesis, pinned: true, journals: [`${root}/journal/prod`] });
    expect(result).toBe('pass');
  });

  test('is judged by the trust and policy refs when it alone is named', async () => {
    const repo = withRoster();
    repo.policy({ require_signed: true }, { signer: alice });
    const [signed, unsigned] = [repo.entry({ signer: bot }), repo.entry()];
    repo.entry({ env: 'staging', message: 'No trailer' });
    const { verdict, errors, at } = await repo.audit({ refs: ['refs/_shiplog/journal/prod'] });
    expect(verdict(signed)).toBe('trusted');
    expect(errors).toEqual(['policy-signature']);
    expect(at('policy-signature')).toEqual([unsigned]);
    expect((await repo.audit({ refs: ['main'] })).report).toMatchObject({ result: 'pass', shiplog: null });
  });
});

test('each broken rule is reported on its own entry', async () => {
  const repo = withRoster();
  const expected = [
    ['journal-seq', repo.entry({ fields: { seq: 1 } })],
    ['journal-seq', repo.entry({ fields: { seq: 1 } })],
    ['journal-env', repo.entry({ fields: { env: 'staging' } })],
    ['journal-parent', repo.entry({ fields: { journal_parent: repo.head } })],
    ['journal-parent', repo.entry({ fields: { journal_parent: undefined } })],
    ['journal-trust', repo.entry({ fields: { trust_oid: repo.head } })],
    ['trailer-invalid', repo.entry({ fields: { status: 'done' } })],
    ['trailer-invalid', repo.entry({ message: messageOf('{') })],
    ['trailer-missing', repo.entry({ message: 'A deployment --- of sorts\n{}' })],
  ];
  const resumed = repo.entry({ fields: { seq: 70 } });
  const side = repo.entry({ ref: null, parents: [resumed] });
  expected.push(['journal-merge', repo.entry({ parents: [repo.entry(), side] })]);
  expected.push(['journal-parent', repo.entry({ env: 'staging', fields: { journal_parent: resumed } })]);

  const { report, findings } = await repo.audit();
  const errors = report.findings.filter(({ severity }) => severity === 'error');
  expect(errors.map(({ code, oid }) => [code, oid])).toEqual(expected);
  expect(findings('trailer-invalid')[0]).toMatchObject({
    ref: 'refs/_shiplog/journal/prod',
    pointer: '/status',
    message: expect.stringContaining('/status must be one of success,'),
  });
});

test('a trailer with a repeated key names no roster', async () => {
  const repo = withRoster();
  const json = JSON.stringify(trailerOf({ trust_oid: repo.genesis })).replace('{', '{"trust_oid":"other",');
  const entry = repo.entry({ signer: alice, message: messageOf(json) });
  const { verdict, findings } = await repo.audit();
  expect(verdict(entry)).toBe('untrusted/not-listed');
  expect(findings('trailer-invalid')).toMatchObject([{ oid: entry, pointer: '/trust_oid' }]);
});

test('an entry answers to the roster that it names, and may not go back to an older one', async () => {
  const repo = withRoster();
  const early = repo.entry({ signer: bot });
  const rotated = roster([alice, bob], { revoked: [bob] });
  const first = repo.trust(rotated, { signer: alice });
  repo.trust({ ...rotated, README: 'The same roster' });
  const [dropped, revoked, kept] = [bot, bob, alice].map((signer) => repo.entry({ signer }));
  repo.entry({ fields: { trust_oid: first } });
  repo.entry({ message: 'Names none' });
  const stale = repo.entry({ signer: bot, fields: { trust_oid: repo.genesis } });
  const elsewhere = repo.entry({ env: 'staging', signer: alice, fields: { trust_oid: repo.genesis } });

  const { verdict, at, findings } = await repo.audit();
  expect([early, kept, elsewhere].map(verdict)).toEqual(['trusted', 'trusted', 'trusted']);
  expect([dropped, revoked].map(verdict)).toEqual(['untrusted/not-listed', 'untrusted/revoked']);
  expect(at('journal-trust')).toEqual([stale]);
  expect(findings('signer-since-removed')).toMatchObject([
    { oid: early, severity: 'warning' },
    { oid: stale, severity: 'error' },
  ]);
});

describe('a signer whom the newest roster drops', () => {
  test('fails the audit until a signer whom it keeps writes a later entry of that journal', async () => {
    const repo = withRoster();
    repo.entry({ signer: alice });
    repo.trust(roster([alice, bob]), { signer: alice });
    const fields = { trust_oid: repo.genesis };
    const late = repo.entry({ signer: bot, fields });
    repo.entry({ env: 'staging', signer: alice });
    for (const signer of [undefined, mallory, bob]) repo.entry({ signer, fields });
    const given = { trust: [mallory.line(), alice.line()], revoked: [bob.publicKey] };
    const before = await repo.audit(given);
    expect([before.errors, before.at('signer-since-removed')]).toEqual([['signer-since-removed'], [late]]);

    repo.entry({ signer: alice });
    const after = await repo.audit(given);
    expect([after.result, after.at('signer-since-removed')]).toEqual(['pass', [late]]);
  });

  test('cannot date an entry before the roster that retires the key', async () => {
    const repo = withRoster();
    repo.trust(roster([alice], { lines: [alice.line(), bot.line('valid-before="20241231Z"')] }), { signer: alice });
    repo.entry({ signer: bot, time: START_TIME - 30 * 86_400 });
    expect((await repo.audit()).errors).toEqual(['signer-since-removed']);
  });
});

test('a maintainer whom pgp_fpr names may sign entries, until revoked', async () => {
  const [erin, frank] = [pgpKey('erin'), pgpKey('frank')];
  const repo = new ShiplogRepository(alice);
  repo.trust(roster([alice, erin]), { signer: alice });
  const entries = [erin, frank].map((signer) => repo.entry({ signer }));
  const known = [erin.armored(), frank.armored()];
  const before = await repo.audit({ known });
  expect([...entries.map(before.verdict), before.result]).toEqual(['trusted', 'untrusted/not-listed', 'pass']);

  repo.trust(roster([alice, erin], { revoked: [erin] }), { signer: alice });
  const revoked = repo.entry({ signer: erin });
  const after = await repo.audit({ known });
  expect([after.verdict(revoked), after.at('signer-since-removed')]).toEqual(['untrusted/revoked', [entries[0]]]);
});

test("the auditor's keys add to the roster, and their revocations and own list override it", async () => {
  const repo = withRoster();
  const entries = [bot, mallory].map((signer) => repo.entry({ signer }));
  const verdicts = async (given) => entries.map((await repo.audit(given)).verdict);
  expect(await verdicts({ trust: [mallory.line()] })).toEqual(['trusted', 'trusted']);
  expect(await verdicts({ revoked: [bot.publicKey] })).toEqual(['untrusted/revoked', 'untrusted/not-listed']);
  const { items } = await readKeyFile(new TextEncoder().encode(mallory.line()));
  expect(await verdicts({ shiplog: { signers: items } })).toEqual(['untrusted/not-listed', 'trusted']);
});

test('the roster gives nothing to a commit that a branch reaches', async () => {
  const repo = withRoster();
  const entry = repo.entry({ signer: bot });
  repo.setRef('refs/heads/feature', entry);
  const { verdict, result } = await repo.audit();
  expect([verdict(entry), result]).toEqual(['untrusted/outside-chain', 'fail']);
});

test('what is odd about an entry is a warning', async () => {
  const repo = withRoster();
  const unsigned = repo.commit();
  const unreachable = repo.commitTree({ signer: alice, parents: [repo.head] });
  const entries = {
    'repo-head-missing': ['f'.repeat(40), 'HEAD'].map((repo_head) => repo.entry({ fields: { repo_head } })),
    'repo-head-untrusted': [unsigned, unreachable].map((repo_head) => repo.entry({ fields: { repo_head } })),
    'repo-head-ambiguous': [repo.entry({ fields: { what: { repo_head: unsigned } } })],
    'journal-author': [repo.entry({ fields: { who: { email: 'deploy-bot@ci' } } })],
    'journal-header': [repo.entry({ header: 'Deploy: api → prod\nStatus: FAILED (0s)' })],
    'journal-where': [repo.entry({ header: '', fields: { where: { env: 'staging' } } })],
    'journal-run-status': [repo.entry({ fields: { status: 'revert', run: { ...RUN, status: 'revert' } } })],
  };
  const { at, result } = await repo.audit({ refs: ['_shiplog/journal/prod'] });
  for (const [code, oids] of Object.entries(entries)) expect(at(code), code).toEqual(oids);
  expect(at('policy-missing')).toHaveLength(1);
  expect(result).toBe('pass');
});

test('an entry that was altered after signing is an error, though no signature is required', async () => {
  const repo = withRoster();
  const altered = repo.write(
    'commit',
    String(repo.read('commit', repo.entry({ signer: bot }))).replace('OPS-1', 'OPS-2'),
  );
  repo.setRef('refs/_shiplog/journal/prod', altered);
  const { verdict, at } = await repo.audit();
  expect([verdict(altered), at('policy-signature')]).toEqual(['invalid/bad-signature', [altered]]);
});

test('a clone that lacks the trust ref is told how to fetch it, and the logs', async () => {
  const repo = withRoster();
  const entry = repo.entry({ ref: 'refs/heads/_shiplog/journal/prod', signer: bot });
  repo.note(entry, 'Deployed');
  const clone = new TestRepository();
  clone.git(['remote', 'add', 'origin', repo.dir]);
  clone.git(['pull', '-q', 'origin', 'main']);
  clone.git(['fetch', '-q', 'origin']);
  const { findings } = await auditRepository(clone, { shiplogRoot: repo.genesis });
  const [command, same] = ['journal-trust', 'trust-root-mismatch'].map(
    (code) => findings(code)[0].message.split('with: git ')[1],
  );
  expect(same).toBe(command);

  clone.git(command.replaceAll("'", '').split(' '));
  const { result, audit } = await auditRepository(clone, { shiplogRoot: repo.genesis });
  expect([result, (await journalEntry(audit, '', entry)).log.text]).toEqual(['pass', 'Deployed']);
});

describe('logs', () => {
  test.each(['refs/_shiplog/notes/logs', 'refs/heads/_shiplog/notes/logs', 'refs/deploys/logs', 'refs/notes/logs'])(
    "that git keeps for %s are shiplog's, unlike other notes",
    async (notes_ref) => {
      const repo = withRoster();
      repo.policy({ notes_ref }, { signer: alice });
      const entry = repo.entry();
      repo.note(entry, 'Deployed', notes_ref);
      const ref = repo.git(['for-each-ref', '--format=%(refname)', 'refs/notes/']);
      repo.note(entry, 'Reviewed', 'commits');
      const { result, object, audit } = await repo.audit();
      expect([result, audit.kindOf(ref), audit.kindOf('refs/notes/commits')]).toEqual(['pass', 'shiplog', 'other']);
      expect(object(repo.git(['rev-parse', ref]))).toMatchObject({ verdict: 'unsigned', counted: false });
      expect((await journalEntry(audit, '', entry)).log).toMatchObject({ ref, text: 'Deployed' });
    },
  );

  test('that are absent fail the audit only if they are named', async () => {
    const repo = withRoster();
    const ref = 'refs/notes/refs/_shiplog/notes/logs';
    repo.setRef(ref, 'a'.repeat(40));
    const { result, findings } = await repo.audit();
    expect([result, findings('missing-object')]).toMatchObject(['pass', [{ ref, severity: 'warning' }]]);
    expect((await repo.audit({ refs: ['main', ref] })).errors).toEqual(['missing-object']);
  });
});

test('a journal with a withheld entry fails', async () => {
  const repo = withRoster();
  const [first] = [repo.entry(), repo.entry()];
  rmSync(`${repo.dir}/.git/objects/${first.slice(0, 2)}/${first.slice(2)}`);
  expect((await repo.audit({ root: repo.head })).errors).toEqual(['missing-object']);
});

test('a journal ref that leads to no commit fails', async () => {
  const repo = withRoster();
  repo.setRef('refs/_shiplog/journal/prod', repo.write('blob', 'Not a commit'));
  expect((await repo.audit()).errors).toContain('shiplog-ref-unreadable');
});

test('an entry that many journals share is checked a bounded number of times, and each of them fails', async () => {
  const repo = withRoster();
  const [, tip] = [repo.entry(), repo.entry()];
  const refs = Array.from({ length: 12 }, (_, at) => `refs/_shiplog/journal/x${at}`);
  for (const ref of refs) repo.setRef(ref, tip);
  const { audit, findings } = await repo.audit();
  expect(new Set(findings('journal-env').map(({ ref }) => ref))).toEqual(new Set(refs));
  expect(audit.shiplog.journals.flatMap(({ entries }) => entries)).toHaveLength(8);
});
