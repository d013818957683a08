import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { lanesOf } from '../../../src/views/lanes.ts';
import { trustPathOf } from '../../../src/views/trust-path.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { scratch, TestRepository } from '../../fixtures/git.ts';
import { SyntheticRepository, syntheticKey } from '../../fixtures/synthetic.ts';

const keys = ['a', 'b', 'c', 'd'].map(syntheticKey);

/** Commit 0 is the root. A later commit picks its parents among the earlier ones, and inherits a file or writes one. */
const plans = fc
  .array(
    fc.record({
      parents: fc.array(fc.nat(3), { minLength: 1, maxLength: 3 }),
      signer: fc.constantFrom(0, 0, 0, 1, 1, 2, 3, null),
      file: fc.oneof(
        { weight: 6, arbitrary: fc.record({ ofParent: fc.nat(2) }) },
        { weight: 4, arbitrary: fc.subarray([0, 1, 2, 3], { minLength: 1 }) },
        { weight: 1, arbitrary: fc.constant(null) },
      ),
    }),
    { minLength: 2, maxLength: 16, size: 'max' },
  )
  .map((steps) => {
    const plan = [{ parents: [], signer: 0, file: [0, 1] }];
    for (const { parents: back, signer, file } of steps) {
      const parents = [...new Set(back.map((distance) => Math.max(0, plan.length - 1 - distance)))];
      const inherited = file?.ofParent === undefined ? file : plan[parents[file.ofParent % parents.length]].file;
      plan.push({ parents, signer, file: inherited });
    }
    return plan;
  });

async function auditPlan(plan, arrange = (parents) => parents) {
  const repository = new SyntheticRepository();
  const oids = [];
  plan.forEach(({ parents, signer, file }, at) => {
    const listed = file?.map((key) => keys[key]);
    oids.push(
      repository.commit({
        parents: arrange(parents).map((parent) => oids[parent]),
        signer: keys[signer],
        listed,
        message: `${at}`,
      }),
    );
    repository.refs.set(`refs/heads/${at === plan.length - 1 ? 'main' : at}`, oids[at]);
  });
  const { verdict, findings } = await auditRepository(repository, { root: oids[0] });
  const unauthorized = findings('unauthorized-signers-change').map(({ oid }) => oids.indexOf(oid));
  return { trusted: oids.map((oid) => verdict(oid) === 'trusted'), unauthorized: unauthorized.sort((a, b) => a - b) };
}

function ancestorsIn(plan) {
  const ancestors = [];
  for (const { parents } of plan) ancestors.push(new Set(parents.flatMap((parent) => [parent, ...ancestors[parent]])));
  return ancestors;
}

/** The rules as docs/chain.md words them, with whole ancestor sets and no shortcuts. An epoch is its commit's number. */
function byTheBook(plan) {
  const ancestors = ancestorsIn(plan);
  const [left, trusted, unauthorized] = [[[0]], [true], []];
  const fileOf = (commit) => String(plan[commit].file);
  plan.slice(1).forEach(({ parents, signer }, before) => {
    const at = before + 1;
    const offered = [...new Set(parents.flatMap((parent) => left[parent]))];
    const governing = offered.filter((epoch) => !offered.some((other) => ancestors[other].has(epoch)));
    trusted[at] = governing.every((epoch) => plan[epoch].file?.includes(signer));
    const differs = parents.every((parent) => fileOf(parent) !== fileOf(at));
    const isOffered = offered.some((epoch) => fileOf(epoch) === fileOf(at));
    const isSame = governing.length === 1 && fileOf(governing[0]) === fileOf(at);
    left[at] = trusted[at] && (differs || isOffered) && !isSame ? [at] : governing;
    if (differs && !trusted[at]) unauthorized.push(at);
  });
  return { trusted, unauthorized };
}

describe('random histories with merges', () => {
  it('are made of commits that git verifies', () => {
    const [synthetic, real] = [new SyntheticRepository(), new TestRepository()];
    const oid = synthetic.commit({ signer: keys[0], listed: keys });
    for (const { type, body } of synthetic.stored.values()) real.write(type, body);
    const signers = join(scratch(), 'signers');
    writeFileSync(signers, keys[0].line());
    expect(real.git(['-c', `gpg.ssh.allowedSignersFile=${signers}`, 'log', '--format=%G? %GK', oid])).toBe(
      `G ${keys[0].fingerprint}`,
    );
  });

  it('never trust a key that no trusted ancestor wrote into the file', async () => {
    let [granted, refused] = [0, 0];
    await fc.assert(
      fc.asyncProperty(plans, async (plan) => {
        const { trusted } = await auditPlan(plan);
        const wroteFile = (at) =>
          plan[at].parents.every((parent) => String(plan[parent].file) !== String(plan[at].file));
        ancestorsIn(plan).forEach((ancestors, at) => {
          const wasListed = [...ancestors].some(
            (earlier) => trusted[earlier] && wroteFile(earlier) && plan[earlier].file?.includes(plan[at].signer),
          );
          if (at > 0 && !wasListed) expect(trusted[at]).toBe(false);
          if (plan[at].signer > 1) [granted, refused] = [granted + trusted[at], refused + !wasListed];
        });
      }),
      { numRuns: 200 },
    );
    expect(Math.min(granted, refused)).toBeGreaterThan(20);
  });

  it("get the verdicts of the written rules, whatever the order of a merge's parents", async () => {
    await fc.assert(
      fc.asyncProperty(plans, async (plan) => {
        const found = await auditPlan(plan);
        expect(found).toEqual(byTheBook(plan));
        expect(await auditPlan(plan, (parents) => parents.toReversed())).toEqual(found);
      }),
      { numRuns: 200 },
    );
  });
});

describe('the picture', () => {
  it('shows who admitted and removed whom, what each key signed, and the path to the root', async () => {
    const [a, b, c, outsider] = keys;
    const repository = new SyntheticRepository();
    const oids = [];
    for (const [signer, listed] of [
      [a, [a]],
      [a, [a, b]],
      [b, [b, c]],
      [c, [b, c]],
      [a, [b, c]],
      [outsider, [outsider]],
    ]) {
      oids.push(repository.commit({ parents: oids.slice(-1), signer, listed }));
    }
    repository.refs.set('refs/heads/main', oids.at(-1));
    const { audit } = await auditRepository(repository, { root: oids[0] });
    const { lanes, epochs } = lanesOf(audit, 'chain', 0);
    expect(lanes.map(({ name, kind, runs }) => [name, kind, runs])).toEqual([
      [a.email, 'listed', [[0, 1]]],
      [b.email, 'listed', [[1, 2]]],
      [c.email, 'listed', [[2, 2]]],
      [`claims ${outsider.email}`, 'outsider', []],
    ]);
    // The pinned root is taken as given, so it is in no figure.
    expect(lanes[0].cells).toEqual([
      { epoch: 0, trusted: 1, notTrusted: 0 },
      { epoch: 2, trusted: 0, notTrusted: 1 },
    ]);
    expect(epochs[2]).toMatchObject({
      oid: oids[2],
      signer: 1,
      admitted: [2],
      removed: [0],
      breaks: [{ oid: oids[5] }],
    });
    expect(trustPathOf(audit, oids[3], null).map(({ oid }) => oid)).toEqual([oids[3], oids[2], oids[1], oids[0]]);
    expect(trustPathOf(audit, oids[4], null)).toMatchObject([
      { holds: false },
      { oid: oids[2], sentence: 'had removed that key.' },
    ]);
  });
});
