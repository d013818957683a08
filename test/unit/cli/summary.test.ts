import { describe, expect, it } from 'vitest';
import { emptyProfile } from '../../../src/audit/profile.ts';
import { commandFor } from '../../../src/cli/command-line.ts';
import { parseFlags } from '../../../src/cli/flags.ts';
import { summaryText } from '../../../src/cli/summary.ts';
import { exportReport } from '../../../src/evidence/formats.ts';
import { auditRepository, since } from '../../fixtures/audit.ts';
import { run } from '../../fixtures/git.ts';
import { ada, bob, carol, project } from '../../fixtures/project.ts';
import { syntheticKey } from '../../fixtures/synthetic.ts';

const given = (...args) => parseFlags('verify', args).given;

describe('the summary', () => {
  it('stays under 45 lines however much is wrong, with the largest cause first and the gravest kept', async () => {
    const { repository, root, add, tag, at } = project();
    const first = await at('commits');
    let tip = root;
    for (let number = 0; number < 30; number++) {
      const stranger = syntheticKey(`stranger${number}`);
      tip = add(null, add(stranger, add(stranger, tip, { on: 'side' }), { on: 'side' }), { on: 'side' });
      tag(`v${number}`, null, tip);
    }
    const body = repository.stored.get(add(ada, tip, { on: null })).body.toString();
    repository.refs.set('refs/heads/bad', repository.put('commit', Buffer.from(body.replace('A change', 'Another'))));
    const { audit } = await at('commits', { options: since(first) });

    const text = summaryText(audit, given('repo'), false);
    expect(text.split('\n').length).toBeLessThan(45);
    expect(text.match(/^ {2}\d+ x [^(]*/gm).map((line) => line.trim())).toEqual([
      '30 x Not signed',
      '2 x Signed by a key that nobody has vouched for',
      '1 x The signature does not match',
    ]);
    const verbose = summaryText(audit, given('repo'), true);
    expect(verbose.match(/^ {2}\d+ x /gm)).toHaveLength(33);
    expect(verbose).not.toMatch(/browser|under [A-Z]|epoch|[{}]/);
  });

  it('says what to confirm before a command that would trust', async () => {
    const { repository, root, tag } = project(null);
    tag('v1', ada, root);
    const text = summaryText((await auditRepository(repository)).audit, given('repo'), false);
    expect(text).toContain(`sigtrail verify repo --require tag --ref v1 --trust-key ${ada.fingerprint}\n`);
    expect(text).toContain('First confirm the fingerprint elsewhere');
  });

  it('claims no more of one release than was read', async () => {
    const { repository, root, tag } = project(null);
    tag('v1', ada, root);
    const { audit } = await auditRepository(repository, { require: 'tag', refs: ['v1'] });
    const text = summaryText(audit, given('repo'), false);
    expect(text).toMatch(/The release v1: .*; signed by \S+ \(by its own claim\)\./);
    expect(text).toContain('First confirm the fingerprint elsewhere');
  });

  it("offers the question of an evidence file's sender, where objects are absent and the reader asked another", async () => {
    const { repository, root, add } = project();
    const absent = add(ada, root);
    add(ada, absent);
    const sent = { ...emptyProfile(), root, require: 'merges', refs: ['$(x)'] };
    const summary = async (asked) =>
      summaryText((await auditRepository(repository, asked)).audit, given('e.zip'), true, sent);
    expect(await summary({})).not.toContain('made for');
    repository.stored.delete(absent);
    expect(await summary({})).toContain(`sigtrail verify e.zip --require merges --ref '$(x)' --root ${root}\n`);
    expect(await summary({})).not.toContain('complete copy');
    expect(await summary({ root, require: 'merges', refs: ['main'] })).toContain('Get a complete copy');
  });
});

describe('a suggested command', () => {
  it('keeps what was given, less what the step replaces and any password', () => {
    const before = given(
      'https://me:secret@example.com/r.git',
      '--trust=k',
      '--require',
      'tag',
      '--min-signers',
      '2',
      '--ref',
      'v1',
    );
    expect(commandFor(before, { require: 'tip', refs: ['main'] })).toBe(
      "sigtrail verify https://example.com/r.git '--trust=k' --require tip --ref main",
    );
  });

  it.each(['$(touch x)', "it's;`id`", '--no-chain'])('hands the shell the ref %s as a ref', (name) => {
    const line = commandFor(given('my repo'), { refs: [name] }).replace('sigtrail verify', "printf '%s\\n'");
    const words = run('sh', ['-c', line]).toString().trimEnd().split('\n');
    expect(parseFlags('verify', words)).toMatchObject({ operands: ['my repo'], flags: { ref: [name] } });
  });
});

it.each([
  ['--trsut', 'Did you mean --trust?'],
  ['--no_chain', 'Did you mean --no-chain?'],
  ['-json', 'Did you mean --json?'],
  ['--level=tag', 'Did you mean --require?'],
  ['--site', 'belongs to sigtrail export'],
  ['--zzzzzz', /There is no flag --zzzzzz\.$/],
])('the flag %s gets "%s"', (flag, message) => {
  expect(() => parseFlags('verify', ['.', flag])).toThrow(message);
});

describe('the printed report', () => {
  const textOf = (html) =>
    html
      .replace(/<style>.*<\/style>/s, '')
      .replace(/<[^>]*>/g, ' ')
      .replace(/\s+/g, ' ');

  it('names the repository, level and signers, and gives each change of keys as a difference', async () => {
    const { root, add, at } = project();
    add(bob, root, { listed: [bob, carol] });
    const { report } = await at('merges');
    const text = textOf(exportReport(report, 'html', { name: 'lighthouse', date: new Date('2026-03-31') }));
    for (const part of [
      'Audit of lighthouse',
      'Audited on 2026-03-31',
      'Level Merges only',
      `${bob.email} ${bob.fingerprint} 1 of 1`,
    ]) {
      expect(text).toContain(part);
    }
    expect(text).toContain(
      `+ ${carol.email} ${carol.fingerprint} − ${ada.email} ${ada.fingerprint} Signed by ${bob.email}`,
    );
    expect(exportReport(report, 'html')).not.toContain('Audited on');
  });

  it('is still made of a report of version 0.1.0', async () => {
    const { report } = await project().at('commits');
    for (const field of ['answer', 'level', 'figures', 'signers', 'remembered']) delete report[field];
    delete report.chain.names;
    report.chain.epochs = report.chain.epochs.map(({ commit, keys }) => ({ commit, keys }));
    expect(textOf(exportReport(report, 'html'))).toMatch(/Passes.*Level Every commit.*All in scope 1 0.*\+ SHA256:/);
  });
});
