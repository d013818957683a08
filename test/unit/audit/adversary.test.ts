import fc from 'fast-check';
import { expect, test } from 'vitest';
import { auditRepository, since } from '../../fixtures/audit.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

// Ada removed Bob. Bob, a spare key of his and the outsider Eve then own the server: they may write any object that
// their keys can sign, and set any ref, HEAD, tag and date. The auditor has the root, and the report of an earlier audit.

const [ada, bob, spare, eve] = ['ada', 'bob', 'spare', 'eve'].map(syntheticKey);
[ada, bob, spare, eve].forEach((key) => (key[fc.toStringMethod] = () => key.name));
const START = Date.UTC(2025, 0, 1) / 1000;
const day = (number) => START + number * 86_400;
const retiredBob = { line: () => bob.line('valid-before="20250104Z"') };

const REFS = [
  ...[
    'refs/heads/main',
    'refs/heads/fork',
    'refs/heads/v2',
    'refs/remotes/origin/main',
    'refs/tags/v1',
    'refs/tags/v2',
  ],
  ...['refs/tags/main', 'refs/heads/_shiplog/journal/prod', 'refs/heads/_shiplog/anchors/prod', 'refs/other/place'],
];
const LISTS = [[ada, bob], [ada], [ada, bob, spare], [bob], [eve], null];

function honestHistory(isRetired) {
  const repository = new SyntheticRepository();
  const after = isRetired ? [ada, retiredBob] : [ada];
  const line = [];
  for (const [number, signer, listed] of [
    [0, ada, [ada, bob]],
    [1, bob, [ada, bob]],
    [2, ada, [ada, bob]],
    [4, ada, after],
    [5, ada, after],
  ]) {
    line.push(
      repository.commit({ signer, listed, parents: line.slice(-1), time: day(number), files: { code: `${number}` } }),
    );
  }
  repository.refs.set('refs/heads/main', line.at(-1));
  repository.head.oid = line.at(-1);
  repository.tag('v1', { target: line.at(-1), signer: ada, time: day(5) });
  return { repository, line };
}

const pick = fc.nat(40);
const signer = fc.constantFrom(bob, bob, bob, spare, eve, undefined);
const time = fc.integer({ min: -1, max: 7 }).map(day);
const ref = fc.constantFrom(...REFS);
// Many picks take the newest object: attacks are made of steps that build on each other.
const recent = fc.oneof(fc.constant(0), pick);
const move = fc.oneof(
  {
    weight: 4,
    arbitrary: fc.record({
      commit: fc.record({ signer, time, listed: fc.constantFrom(...LISTS, LISTS[0], LISTS[0]) }),
      parents: fc.oneof(fc.tuple(recent), fc.tuple(pick), fc.tuple(recent, pick)),
      ref: fc.option(ref),
      checkOut: fc.boolean(),
    }),
  },
  {
    weight: 3,
    arbitrary: fc.record({
      tag: fc.record({ signer, time }),
      name: fc.constantFrom('v1', 'v2', 'v2', 'main'),
      on: recent,
    }),
  },
  { weight: 1, arbitrary: fc.record({ set: ref, to: recent }) },
  { weight: 1, arbitrary: fc.record({ remove: ref }) },
  { weight: 1, arbitrary: fc.record({ head: fc.option(ref), detachAt: recent }) },
);

/** Returns the ids of the objects that the moves made. */
function play(repository, line, moves) {
  const [commits, objects, theirs] = [[...line], [...line, repository.refs.get('refs/tags/v1')], new Set()];
  const from = (list, back) => list.at(-1 - (back % list.length));
  let head = { ref: 'refs/heads/main' };
  for (const [number, step] of moves.entries()) {
    if (step.commit) {
      const parents = [...new Set(step.parents.map((back) => from(commits, back)))];
      const oid = repository.commit({ ...step.commit, parents, files: { code: `backdoor ${number}` } });
      [commits, objects].forEach((list) => list.push(oid));
      theirs.add(oid);
      if (step.ref) repository.refs.set(step.ref, oid);
      if (step.checkOut) head = { ref: step.ref, oid };
    } else if (step.tag) {
      objects.push(repository.tag(step.name, { ...step.tag, target: from(commits, step.on) }));
      theirs.add(objects.at(-1));
    } else if (step.set) repository.refs.set(step.set, from(objects, step.to));
    else if (step.remove) repository.refs.delete(step.remove);
    else head = { ref: step.head, oid: from(commits, step.detachAt) };
  }
  repository.head = { ref: head.ref, oid: head.ref ? (repository.refs.get(head.ref) ?? null) : head.oid };
  return theirs;
}

const QUESTIONS = [
  ['commits', [], []],
  ['commits', ['main'], ['main']],
  ['merges', [], []],
  ['tip', [], []],
  ['tip', ['v1'], ['v2']],
  ['tag', [], []],
  ['tag', ['v1'], ['v2']],
];

test.each(QUESTIONS)(
  'at the level %s, asked of %j and then of %j, nothing of theirs passes',
  async (level, first, then) => {
    const earlier = new Map();
    let [passes, nearMisses] = [0, 0];
    const property = fc.asyncProperty(
      fc.array(move, { minLength: 1, maxLength: 5 }),
      fc.boolean(),
      fc.boolean(),
      async (moves, isRetired, acceptCleanMerges) => {
        const { repository, line } = honestHistory(isRetired);
        const asked = { root: line[0], require: level, acceptCleanMerges };
        if (!earlier.has(isRetired))
          earlier.set(isRetired, await auditRepository(repository, { ...asked, refs: first }));
        expect(earlier.get(isRetired).result).toBe('pass');

        const theirs = play(repository, line, moves);
        const auditAfter = (before) =>
          auditRepository(repository, { ...asked, refs: then, options: since(before) }).catch((error) => {
            if (!['unknown-ref', 'empty-repository'].includes(error.code)) throw error;
          });
        const found = await auditAfter(earlier.get(isRetired));
        if (!found) return;
        const counted = [...found.report.commits, ...found.report.tags].filter(
          ({ oid, counted }) => counted && theirs.has(oid),
        );
        if (found.result === 'fail') {
          if (counted.length === 0 || counted.some(({ verdict }) => verdict !== 'trusted')) return;
          nearMisses++;
          // Waiting one audit must not get them through either.
          expect((await auditAfter(found)).result).toBe('fail');
          return;
        }
        passes++;
        expect(counted.filter(({ verdict }) => verdict !== 'unsigned')).toEqual([]);
        // What the auditor would now build from.
        const { history, request } = found.audit;
        const names = request.names.filter((name) => !name.includes('_shiplog') || request.checkedOut.includes(name));
        const reached = history.reachableFrom(names.map((name) => history.tips.get(name)));
        expect(history.oids.filter((oid, commit) => reached[commit] && theirs.has(oid))).toEqual([]);
      },
    );
    await fc.assert(property, { numRuns: Number(process.env.SIGTRAIL_RUNS ?? 200) });
    // Otherwise the moves were too weak to show anything.
    expect(nearMisses).toBeGreaterThan(0);
    if (!then.includes('v2')) expect(passes).toBeGreaterThan(0);
  },
);
