import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { readProfileFile } from '../../../src/evidence/profile-file.ts';
import { History } from '../../../src/git/history.ts';
import { CommitGraph } from '../../../src/views/commit-graph.ts';
import { commitRows, objectDetail, partialCommitRows, signerRows, tagRows } from '../../../src/views/commits.ts';
import { causeInstances, causes, coverageOverTime, overview } from '../../../src/views/overview.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';

async function auditExample(name) {
  const profile = await readProfileFile(readFileSync('src/ui/example/profile.json'), 'link');
  return auditRepository(`src/ui/example/${name}.bundle`, { profile });
}

test('the bundled example passes cleanly with its profile, in all three formats', async () => {
  const { report } = await auditExample('lighthouse');
  expect(report).toMatchObject({ result: 'pass', findings: [], chain: { pinned: true }, shiplog: { pinned: true } });
  const formats = report.commits.filter(({ counted }) => counted).map(({ format }) => format);
  expect(new Set(formats)).toEqual(new Set(['ssh', 'openpgp', 'x509']));
});

describe('the tampered twin', () => {
  let audit, report;
  beforeAll(async () => ({ audit, report } = await auditExample('lighthouse-tampered')));
  const subjects = (filter) => commitRows(audit, filter, 0, 100).rows.map(({ subject }) => subject);

  test('fails for causes that are grouped, worst first', () => {
    const found = causes(audit, 'error', 10).causes;
    expect(found.map((cause) => `${cause.code ?? cause.reason ?? cause.verdict} ${cause.size}`)).toEqual([
      'bad-signature 1',
      'unauthorized-signers-change 1',
      'not-listed 2',
      'unsigned 1',
      'not-listed 1',
      'journal-seq 1',
    ]);
    expect([found[2].everListed, found[4].everListed]).toEqual([false, true]);
    expect(causeInstances(audit, found[2].id, 1)).toMatchObject([{ text: 'Send the ship log to a new server' }]);
    expect(causes(audit, 'error', 2)).toMatchObject({ total: 6, causes: { length: 2 } });
  });

  test('is listed as the report lists it, in any slices', () => {
    const rows = [0, 20].flatMap((start) => commitRows(audit, {}, start, start + 20).rows);
    expect(rows).toMatchObject(report.commits.map(({ oid, verdict, detail }) => ({ oid, verdict, detail })));
    expect(tagRows(audit, 0, 10).rows.map(({ refs }) => refs[0].slice(10))).toEqual([
      'v1.1.0',
      'manual-ready',
      'v1.0.0',
    ]);
  });

  test('has figures that add up', () => {
    const { counted, apart } = overview(audit).figures;
    expect(counted.commits).toEqual({ trusted: 20, untrusted: 3, unverifiable: 0, invalid: 1, unsigned: 1 });
    expect(25 + apart.commits.pinned + apart.commits.shiplog).toBe(report.commits.length);
    for (const { from, to, verdicts } of coverageOverTime(audit).periods) {
      expect(commitRows(audit, { from, to, ref: 'main', verdict: 'trusted' }, 0, 0).total).toBe(verdicts.trusted);
    }
  });

  test('is filtered by verdict, signer, ref, date and text', () => {
    const stranger = report.commits.find(({ subject }) => subject === 'Add my spare key');
    const day = new Date(stranger.time * 1000).toISOString().slice(0, 10);
    expect(subjects({ verdict: 'invalid' })).toEqual(['Keep the lamp dark in storms']);
    expect(subjects({ verdict: 'not-trusted', counted: 'yes' })).toHaveLength(5);
    expect(subjects({ signer: stranger.key })).toEqual(['Send the ship log to a new server', stranger.subject]);
    expect(subjects({ ref: '_shiplog/journal/prod' })).toEqual(['Ship the latest', 'Ship 1.1.0', 'Ship 1.0.0']);
    expect(subjects({ from: day, to: day })).toEqual([stranger.subject]);
    expect(subjects({ q: 'FOGHORN chen' })).toEqual(['Sound the foghorn']);
    expect(subjects({ q: stranger.oid.slice(0, 12) })).toEqual([stranger.subject]);
  });

  test.each([{ verdict: 'fine' }, { ref: 'nowhere' }, { from: 'yesterday' }])('refuses the filter %o', (filter) => {
    expect(() => subjects(filter)).toThrow(Object.values(filter)[0]);
  });

  test('does not take a claimed email for an identity', () => {
    const asAda = signerRows(audit, 0, 50).rows.filter(({ claims }) => claims.includes('ada@example.com'));
    expect(asAda.map(({ identities }) => identities.length).sort()).toEqual([0, 1, 1]);
  });

  test('shows a mergetag with its merge, and names an id that it lacks', async () => {
    const merge = report.commits.find(({ mergetags }) => mergetags);
    expect((await objectDetail(audit, merge.oid)).mergetags).toMatchObject([
      { name: 'manual-ready', grounds: { verdict: 'trusted', format: 'openpgp' } },
    ]);
    await expect(objectDetail(audit, 'f'.repeat(40))).rejects.toThrow('no commit or tag');
  });

  test('has nothing trusted while its audit runs', () => {
    const partial = { history: audit.history, signatures: { commits: audit.signatures.commits.slice(0, -3) } };
    const verdicts = partialCommitRows(partial, 0, 100).rows.map(({ verdict }) => verdict);
    expect(new Set(verdicts)).toEqual(new Set(['pending', 'invalid', 'unsigned']));
    expect(verdicts.slice(-3)).toEqual(['pending', 'pending', 'pending']);
  });
});

test('an absurd time is left out of the chart, and counted', async () => {
  const [repository, signer] = [new TestRepository(), sshKey('ada')];
  for (const time of [1, START_TIME, START_TIME + 86_400, 99_999_999_999]) repository.commit({ signer, time });
  const { audit } = await auditRepository(repository);
  expect(coverageOverTime(audit)).toMatchObject({ unit: 'day', undated: 2, periods: { length: 2 } });
});

describe('the graph', () => {
  /** Commit 0 is the newest, and parents have higher numbers. */
  function graphOf(steps, mainTip) {
    const parents = steps.map((list, commit) => list.map((step) => commit + step).filter((at) => at < steps.length));
    const history = Object.assign(new History(), { parentsOf: (commit) => parents[commit] });
    const listed = new Uint8Array(steps.length).fill(1);
    return { parents, graph: new CommitGraph(history, Int32Array.from(steps.keys()), listed, mainTip) };
  }
  const steps = fc.array(fc.array(fc.integer({ min: 1, max: 14 }), { maxLength: 3 }), {
    minLength: 5,
    maxLength: 600,
    size: 'max',
  });

  test('draws a line to each parent and to nothing else, or says that one is cut', () => {
    fc.assert(
      fc.property(steps, fc.nat(4), (given, mainTip) => {
        const { parents, graph } = graphOf(given, mainTip);
        const rows = graph.slice(0, given.length);
        const endOf = (lane, row) => {
          while (rows[row].passing.includes(lane)) row++;
          return rows[row].arriving.includes(lane) ? row : null;
        };
        return rows.every(({ leaving, cut }, commit) => {
          const ends = leaving.map((lane) => endOf(lane, commit + 1));
          const own = parents[commit];
          return ends.every((end) => own.includes(end)) && (cut || own.every((parent) => ends.includes(parent)));
        });
      }),
    );
  });

  test('is the same from wherever it is asked for', () => {
    fc.assert(
      fc.property(steps, fc.nat(700), (given, start) => {
        const { graph } = graphOf(given, 0);
        expect(graph.slice(start, start + 30)).toEqual(graph.slice(0, given.length).slice(start, start + 30));
      }),
      { numRuns: 30 },
    );
  });
});
