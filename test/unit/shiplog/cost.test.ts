import { expect, test } from 'vitest';
import { auditRepository } from '../../fixtures/audit.ts';
import { attestedRosters, rostersAndPolicies } from '../../fixtures/costly.ts';
import { SyntheticRepository } from '../../fixtures/synthetic.ts';

function audit(write, ...sizes) {
  const repo = new SyntheticRepository();
  repo.refs = new Map(Object.entries(write((type, body) => repo.put(type, body), ...sizes)));
  repo.head.oid = repo.refs.get(repo.head.ref);
  return auditRepository(repo);
}

const refusal = (message) => ({ code: 'limit-exceeded', message: expect.stringMatching(message) });

test('the largest roster can attest its changes within the limit', async () => {
  const {
    result,
    audit: { shiplog },
  } = await audit(attestedRosters, 1000, 2);
  expect([result, shiplog.rosters.map(({ approvedBy }) => approvedBy.length)]).toEqual(['pass', [0, 1000, 1000]]);
});

test('attestations that fit no roster are tried again only up to a limit', async () => {
  expect((await audit(attestedRosters, 10, 3, { stale: true })).errors).toEqual(Array(3).fill('trust-threshold'));
  await expect(audit(attestedRosters, 50, 50, { stale: true })).rejects.toMatchObject(refusal(/limit of 2,000\./));
});

test('clones of a policy by a signer who is no maintainer are not tried against each roster', async () => {
  const { result, findings } = await audit(rostersAndPolicies, 1500);
  expect([result, findings('policy-unauthorized').length]).toEqual(['pass', 1500]);
});

test('policy commits that must each be tried against each roster are refused at a limit', async () => {
  await expect(audit(rostersAndPolicies, 500, { expired: true })).rejects.toMatchObject(refusal(/more steps/));
});
