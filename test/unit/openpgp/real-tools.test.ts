import { describe, expect, test } from 'vitest';
import * as openpgp from 'openpgp';
import { joinPackets } from '../../../src/signatures/openpgp/packets.ts';
import { objectDetail } from '../../../src/views/object-detail.ts';
import { auditRepository } from '../../fixtures/audit.ts';
import { START_TIME, TestRepository } from '../../fixtures/git.ts';
import { DAY, gpg, KEY_TIME, pgpKey } from '../../fixtures/openpgp.ts';
import { bodyOf, examine, keyFile, packetsOf, PAYLOAD, read, verdictOf } from './helpers.ts';

const alice = pgpKey('alice');
const subkey = alice.addSubkey();
const trusted = [alice.armored()];
const SIGNATURE = alice.sign(PAYLOAD).toString();
const TIMESTAMP =
  '-----BEGIN OPENTIMESTAMPS GIT TIMESTAMP-----\n\nAQHwIA==\n-----END OPENTIMESTAMPS GIT TIMESTAMP-----\n';

describe('beside the signature', () => {
  test('a timestamp is shown as unchecked, on a commit and on a tag that git accepts', async () => {
    const repository = new TestRepository();
    const plain = repository.commitTree({ signer: alice });
    const folded = TIMESTAMP.replace(/^(?!$(?!\n))/gm, ' ');
    const stamped = repository
      .read('commit', plain)
      .toString()
      .replace(/-----END PGP SIGNATURE-----\n/, `$&${folded}`);
    const commit = repository.write('commit', stamped);
    repository.setRef('refs/heads/main', commit);
    const tag = repository.write('tag', repository.read('tag', repository.tag('v1', { signer: alice })) + TIMESTAMP);
    repository.setRef('refs/tags/v1', tag);
    repository.as({ signer: alice }, ['verify-commit', commit]);
    repository.as({ signer: alice }, ['verify-tag', tag]);

    const { audit, verdict, report } = await auditRepository(repository, { trust: trusted });
    expect([verdict(commit), verdict(tag), report.findings]).toEqual(['trusted', 'trusted', []]);
    for (const oid of [commit, tag]) {
      const { lines } = (await objectDetail(audit, oid)).grounds;
      expect(lines.at(-1)).toMatchObject({ label: 'Timestamp', outcome: 'unchecked' });
    }
  });

  test('only a second signature is one', async () => {
    const commented = SIGNATURE.replace('\n', '\nComment: -----BEGIN PGP SIGNATURE-----\n');
    expect(await verdictOf(commented, { trusted })).toBe('trusted');
    expect(await verdictOf(SIGNATURE + trusted[0], { trusted })).toBe('trusted');
    expect(await verdictOf(SIGNATURE + TIMESTAMP + SIGNATURE, { trusted })).toBe('invalid/malformed');
  });

  test('a marker packet is passed over, before a signature or a key', async () => {
    const marker = { tag: 10, body: new Uint8Array(Buffer.from('PGP')) };
    const packets = joinPackets([marker, { tag: 2, body: await bodyOf(SIGNATURE) }]);
    const key = keyFile([marker, ...packetsOf(alice.binary())]);
    expect(await verdictOf(openpgp.armor(openpgp.enums.armor.signature, packets), { trusted: [key] })).toBe('trusted');
  });
});

describe("a withdrawn user ID says nothing of the key's expiry", () => {
  /** The first name as it was first signed, and a second that was signed later, with another expiry, and revoked. */
  function withRevokedName(name, expires, laterExpires) {
    const key = pgpKey(name, { expires });
    const first = packetsOf(key.binary());
    key.setExpiry(null, KEY_TIME + DAY);
    const signature = key.sign(PAYLOAD);
    key.setExpiry(laterExpires, KEY_TIME + 2 * DAY);
    gpg(['--quick-add-uid', key.fingerprint, 'second'], { time: KEY_TIME + 3 * DAY });
    gpg(['--quick-revoke-uid', key.fingerprint, 'second'], { time: KEY_TIME + 4 * DAY });
    const all = packetsOf(key.binary());
    const second = all.findIndex(({ tag, body }) => tag === 13 && Buffer.from(body).toString() === 'second');
    return verdictOf(signature, { trusted: [keyFile([...first, ...all.slice(second, second + 3)])] });
  }

  test('in either direction', async () => {
    expect(await withRevokedName('short', START_TIME - DAY, null)).toBe('untrusted/outside-validity');
    expect(await withRevokedName('long', null, START_TIME - DAY)).toBe('trusted');
  });
});

describe('a key that cannot serve says why, and what to do', () => {
  test('with no user ID', async () => {
    const bare = keyFile(packetsOf(alice.binary()).slice(0, 1));
    const { verdict, ruling } = await examine(SIGNATURE, { trusted: [bare] });
    expect([verdict, ruling.detail]).toEqual(['untrusted/not-for-signing', expect.stringMatching(/no user ID.*Get/)]);
    expect((await read(bare)).items[0].notes).toEqual([ruling.detail]);
  });

  const onEd448 = ({ tag, body }) => ({ tag, body: Uint8Array.of(...body.subarray(0, 6), 3, 43, 101, 113, 0, 8, 200) });

  test('on a curve that is lacking', async () => {
    const packets = packetsOf(alice.binary());
    const { problems } = await read(keyFile([onEd448(packets[0]), ...packets.slice(1)]));
    expect(problems[0].message).toMatch(/curve Ed448.*not supported.*GnuPG/);

    const withSubkey = keyFile(packets.map((packet) => (packet.tag === 14 ? onEd448(packet) : packet)));
    const [note] = (await read(withSubkey)).items[0].notes;
    const named = Buffer.from(await bodyOf(subkey.sign(PAYLOAD)))
      .toString('hex')
      .replace(subkey.fingerprint.toLowerCase(), /[0-9A-F]{40}/.exec(note)[0]);
    const signature = openpgp.armor(
      openpgp.enums.armor.signature,
      joinPackets([{ tag: 2, body: Buffer.from(named, 'hex') }]),
    );
    const { verdict, ruling } = await examine(signature, { trusted: [withSubkey] });
    expect([verdict, ruling.detail]).toEqual(['unverifiable/unsupported', note]);
  });
});

describe('a retired key', () => {
  const [retiredAt, early] = [START_TIME + DAY, START_TIME];
  const revoked = [alice.revocation('retired', retiredAt)];

  test('cannot backdate a commit or a tag in a chain, even as the key of its root', async () => {
    const bob = pgpKey('bob');
    const repository = new TestRepository();
    const root = repository.commitTree({ signer: alice, time: early });
    const later = repository.commitTree({ signer: bob, time: retiredAt + DAY, parents: [root] });
    const backdated = repository.commitTree({ signer: alice, time: early, parents: [later], ref: 'refs/heads/main' });
    const tags = [root, later].map((target, at) => repository.tag(`v${at}`, { signer: alice, time: early, target }));
    const { audit, verdict } = await auditRepository(repository, {
      root,
      trust: [bob.armored()],
      known: trusted,
      revoked,
    });
    const expected = ['trusted', 'untrusted/revoked'];
    expect([root, backdated, ...tags].map(verdict)).toEqual([...expected, ...expected]);
    const { lines } = (await objectDetail(audit, backdated)).grounds;
    expect(lines.at(-1)).toMatchObject({ label: 'Revocation', outcome: 'failed' });
  });

  test('whose revocation comes alone is listed as not checked for its subkeys', async () => {
    const repository = new TestRepository();
    repository.commitTree({ signer: subkey, ref: 'refs/heads/main' });
    const caveats = async (given) =>
      (await auditRepository(repository, given)).report.notChecked.filter((line) => line.includes('subkey'));
    expect(await caveats({ revoked })).toEqual([expect.stringContaining(alice.fingerprint)]);
    expect(await caveats({ revoked, known: trusted })).toEqual([]);
  });
});
