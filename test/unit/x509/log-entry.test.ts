import { TrustedRoot } from '@sigstore/protobuf-specs';
import { toTrustMaterial } from '@sigstore/verify';
import { verifyTLogInclusion } from '@sigstore/verify/dist/tlog/index.js';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { exportReport } from '../../../src/evidence/formats.ts';
import x509 from '../../../src/signatures/x509/index.ts';
import { readLogEntry } from '../../../src/signatures/x509/sigstore/log-entry.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { START_TIME, TestRepository } from '../../fixtures/git.ts';
import { embed, encodeEntry, rekorLog, trustedRoot } from '../../fixtures/rekor.ts';
import { DAY, OIDC_ISSUER, sigstoreSigner, x509Authority } from '../../fixtures/x509.ts';
import { assemble, check, itemsOf, judge } from './support.ts';

const issuer = x509Authority();
const ada = sigstoreSigner('ada', { issuer, until: START_TIME + DAY });
const [log, edwardsLog] = [rekorLog(), rekorLog({ type: 'ed25519' })];
const root = { pem: trustedRoot({ chains: [[issuer]], logs: [log, edwardsLog] }) };
const keyring = await x509.createKeyring({ trusted: await itemsOf([root]), known: [], revoked: [] });
const der = assemble(ada, { time: START_TIME });
const TIME = START_TIME + 60;

async function outcomeOf(...entries) {
  const signature = await check(embed(der, ...entries));
  await keyring.prepare([signature.signer]);
  return keyring.logEntry(signature);
}

function sigstoreAccepts(entry) {
  try {
    verifyTLogInclusion(entry, toTrustMaterial(TrustedRoot.fromJSON(JSON.parse(root.pem))).tlogs);
    return true;
  } catch {
    return false;
  }
}

test('every place in trees of up to 9 leaves is proved, as @sigstore/verify agrees', async () => {
  for (let size = 1; size <= 9; size++) {
    for (let at = 0; at < size; at++) {
      const entry = (size % 2 ? log : edwardsLog).entryFor(der, ada, { time: TIME, at, size });
      expect([sigstoreAccepts(entry), (await outcomeOf(encodeEntry(entry))).loggedAt]).toEqual([true, TIME]);
    }
  }
});

const entry = log.entryFor(der, ada, { time: TIME });
const withProof = (change) => ({ ...entry, inclusionProof: { ...entry.inclusionProof, ...change } });
const { hashes, checkpoint } = entry.inclusionProof;
const otherTree = log.entryFor(der, ada, { time: TIME, size: 12 }).inclusionProof;

test.each([
  ['another time', { ...entry, integratedTime: String(TIME + 1) }, /did not sign this time/],
  ['another index', { ...entry, logIndex: '7' }, /did not sign this time/],
  ['another place in the tree', withProof({ logIndex: '4' }), /proof of inclusion/],
  ['a hash too few', withProof({ hashes: hashes.slice(1) }), /proof of inclusion/],
  ['a hash too many', withProof({ hashes: [...hashes, hashes[0]] }), /proof of inclusion/],
  ["another tree's checkpoint", withProof({ checkpoint: otherTree.checkpoint }), /no checkpoint for the tree/],
  ['a reworded checkpoint', withProof({ checkpoint: { envelope: `x${checkpoint.envelope}` } }), /sign its checkpoint/],
  ['an unknown log', rekorLog().entryFor(der, ada), /does not trust/],
])('an entry with %s counts as none, as @sigstore/verify agrees', async (_, faulty, why) => {
  expect(sigstoreAccepts(faulty)).toBe(false);
  expect(await outcomeOf(encodeEntry(faulty))).toEqual({ loggedAt: null, fault: expect.stringMatching(why) });
});

test('an entry needs all its parts, must be for this signature, and must be the only one', async () => {
  const borrowed = log.entryFor(assemble(ada, { time: START_TIME + 1 }), ada);
  for (const faulty of [{ ...entry, inclusionPromise: null }, { ...entry, inclusionProof: null }, borrowed]) {
    expect((await outcomeOf(encodeEntry(faulty))).loggedAt).toBeNull();
  }
  expect((await outcomeOf(encodeEntry(entry), encodeEntry(entry))).loggedAt).toBeNull();
});

test('no change to a byte of an entry gives a time that the log did not sign', async () => {
  const sound = encodeEntry(entry);
  const changed = [...sound.keys()].flatMap((at) => [0x01, 0x80].map((bit) => sound.with(at, sound[at] ^ bit)));
  const times = (await Promise.all(changed.map((bytes) => outcomeOf(bytes)))).map(({ loggedAt }) => loggedAt);
  expect(times.filter((time) => time !== null && time !== TIME)).toEqual([]);
  // Nothing signs the name beside the checkpoint's signature, or a tree size that needs the same proof.
  expect(times.filter((time) => time === TIME).length).toBeLessThan(40);
});

test('any bytes are read as an entry or as none', () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 60 }), (bytes) => Number.isSafeInteger(readLogEntry(bytes)?.time ?? 0)),
  );
});

test("the log's time outweighs the signer's, and each is called what it is", async () => {
  const judged = (time, trusted = [root]) =>
    judge(embed(der, encodeEntry(log.entryFor(der, ada, { time }))), { trusted });
  expect((await judged(START_TIME + 2 * DAY)).verdict).toBe('outside-validity');
  expect((await judged(START_TIME - 1)).verdict).toBe('outside-validity');
  expect((await judged(TIME)).line('Signing time').detail).toContain("the transparency log's");
  expect((await judged(TIME, [issuer])).line('Signing time').detail).toContain('self-claimed');
});

test('a log gives no time once its key is retired, or if it is only known or is revoked', async () => {
  const retired = rekorLog({ validFor: { start: '2020-01-01T00:00:00Z', end: '2021-01-01T00:00:00Z' } });
  const lineFor = async (by, keys) =>
    (await judge(embed(der, encodeEntry(by.entryFor(der, ada))), keys)).line('Transparency log');
  expect((await lineFor(retired, { trusted: [{ pem: trustedRoot({ logs: [retired] }) }] })).detail).toContain(
    'not in use',
  );
  expect((await lineFor(log, { trusted: [root] })).outcome).toBe('passed');
  expect((await lineFor(log, { known: [root] })).outcome).toBe('unchecked');
  expect((await lineFor(log, { trusted: [root], revoked: [root] })).outcome).toBe('unchecked');
});

describe('in an audit', () => {
  const repository = new TestRepository();
  const plain = repository.commit({ signer: ada });
  const logged = log.record(repository, 'commit', repository.commit({ signer: ada }), ada, START_TIME + 20_000);
  repository.setRef('refs/heads/main', logged);
  const tag = log.record(repository, 'tag', repository.tag('v1', { signer: ada }), ada, START_TIME + 30_000);
  repository.setRef('refs/tags/v1', tag);
  const listed = { certificateIdentity: ada.email, certificateOidcIssuer: OIDC_ISSUER };

  test('only what is logged has `loggedAt`, and meets require_log_entry', async () => {
    const audited = await auditRepository(repository, {
      ...listed,
      trust: [root.pem],
      rules: { require_log_entry: true },
    });
    expect([plain, logged, tag].map((oid) => audited.object(oid).loggedAt)).toEqual([
      undefined,
      START_TIME + 20_000,
      START_TIME + 30_000,
    ]);
    expect(audited.findings('rule:require_log_entry').map(({ oid }) => oid)).toEqual([plain]);
    expect(audited.findings('log-entry-faulty')).toEqual([]);
    expect([plain, logged, tag].map(audited.verdict)).toEqual(['trusted', 'trusted', 'trusted']);
  });

  test.each(['csv', 'html'])("the log's times are in the %s report", async (format) => {
    const { report } = await auditRepository(repository, { ...listed, trust: [root.pem] });
    const times = exportReport(report, format).match(/(?<=log recorded it at )[-\d]+ [\d:]+/g);
    const utc = (time) => new Date(time * 1000).toISOString().slice(0, 19).replace('T', ' ');
    expect([...new Set(times)].sort()).toEqual([utc(START_TIME + 20_000), utc(START_TIME + 30_000)]);
  });

  test('a release needs an entry in its tag, whatever its commit has', async () => {
    const unlogged = repository.tag('v2', { signer: ada });
    const breaches = async (name) => {
      const given = { ...listed, trust: [root.pem], rules: { require_log_entry: true }, require: 'tag', refs: [name] };
      return (await auditRepository(repository, given)).findings('rule:require_log_entry').map(({ oid }) => oid);
    };
    const found = [await breaches('v1'), await breaches('v2')];
    repository.git(['tag', '-d', 'v2']);
    expect(found).toEqual([[], [unlogged]]);
  });

  test("an earlier audit's facts do not keep a time from a log that is no longer trusted", async () => {
    const { facts } = (await auditRepository(repository, { ...listed, trust: [root.pem] })).audit;
    const without = await auditRepository(repository, { ...listed, trust: [issuer.pem], options: { facts } });
    expect([without.result, without.object(logged).loggedAt]).toEqual(['pass', undefined]);
    expect(without.findings('log-entry-faulty')).toMatchObject([{ oid: logged, severity: 'warning' }, { oid: tag }]);

    const again = await auditRepository(repository, {
      ...listed,
      trust: [root.pem],
      options: { facts: without.audit.facts },
    });
    expect(again.object(logged).loggedAt).toBe(START_TIME + 20_000);
  });
});
