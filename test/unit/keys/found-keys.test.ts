import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { ladderOf } from '../../../src/advice/ladder.ts';
import { profileFrom } from '../../../src/audit/inputs.ts';
import { KEY_SEARCH } from '../../../src/base/key-search-limits.ts';
import { verify } from '../../../src/cli/library.ts';
import { openPack } from '../../../src/git/pack/places.ts';
import { readEvidence, writeEvidence } from '../../../src/evidence/evidence-file.ts';
import { blobSource, bytesSource } from '../../../src/git/files.ts';
import { RecordingStore } from '../../../src/git/recording-store.ts';
import { pickCertificates } from '../../../src/signatures/openpgp/pick-certificates.ts';
import { selectFrom } from '../../../src/storage/selection.ts';
import { lookUpKey, signerOffer } from '../../../src/views/keys.ts';
import { auditRepository, open } from '../../fixtures/audit.ts';
import { sshKey, START_TIME, TestRepository } from '../../fixtures/git.ts';
import { serveGithub } from '../../fixtures/github-api.ts';
import { DAY, pgpKey } from '../../fixtures/openpgp.ts';
import { roster, ShiplogRepository } from '../../fixtures/shiplog.ts';

const [carol, erin, frank] = ['carol', 'erin', 'frank'].map((name) => pgpKey(name));
const beforeSubkey = carol.armored();
const subkey = carol.addSubkey();
const [CAROL, ERIN, FRANK] = [carol, erin, frank].map((key) => key.armored());
const FRANK_REVOKED = frank.revocation('compromised', START_TIME + DAY);
const byCarol = { trustKeys: [carol.fingerprint] };
const NOT_LISTED = 'untrusted/not-listed';
const NO_KEY = 'unverifiable/no-key';

const repository = new TestRepository();
/** Makes a history of one commit the main line. */
function only(files, signer = carol) {
  return repository.commitTree({ signer, files, ref: 'refs/heads/main' });
}
const audited = (given) => auditRepository(repository, { refs: ['main'], ...given });

async function reads(given) {
  const opened = await open(repository);
  const objects = new RecordingStore(opened.objects);
  await auditRepository({ ...opened, objects }, { refs: ['main'], ...given });
  return objects.oids;
}

describe('where keys are found', () => {
  it.each(['KEYS', 'KEYS.md', 'docs/KEYS', 'keys/carol.asc', 'keys/old/carol', 'contrib/builder-keys/carol.gpg'])(
    'in %s',
    async (path) => {
      const oid = only({ [path]: path.endsWith('.gpg') ? carol.binary() : `Our keys:\n${ERIN}\n${CAROL}` });
      const { verdict, report } = await audited();
      expect(verdict(oid)).toBe(NOT_LISTED);
      expect(report.foundKeys).toEqual([
        { fingerprint: carol.fingerprint, claims: [carol.userId], files: [{ ref: 'refs/heads/main', path }] },
      ]);
    },
  );

  it('nowhere else, and not with the chain switched off', async () => {
    let oid = only({ 'carol.asc': CAROL, 'monkeys/carol.asc': CAROL, 'keys/test.go': CAROL });
    expect((await audited(byCarol)).verdict(oid)).toBe(NO_KEY);
    oid = only({ KEYS: CAROL });
    expect((await audited({ ...byCarol, noChain: true })).verdict(oid)).toBe(NO_KEY);
  });

  it('in HEAD and in a named ref, but in no other', async () => {
    const own = new TestRepository();
    own.commit({ signer: erin, files: { KEYS: FRANK } });
    const side = own.commitTree({ signer: frank, files: { KEYS: ERIN }, ref: 'refs/heads/side' });
    const main = own.git(['rev-parse', 'main']);
    expect((await auditRepository(own)).verdict(main)).toBe(NO_KEY);
    expect((await auditRepository(own, { refs: ['side'] })).verdict(side)).toBe(NOT_LISTED);
    expect((await auditRepository(own, { refs: ['main', 'side'] })).verdict(main)).toBe(NOT_LISTED);
  });

  it('under a tag, for a release check that reads no history', async () => {
    const own = new TestRepository();
    const earlier = own.commit();
    own.commit();
    const release = own.tag('v1', { signer: subkey });
    own.tag('Carol-GPG-pub', { target: own.write('blob', CAROL) });
    const opened = await open(own);
    const objects = new RecordingStore(opened.objects);
    const given = { ...byCarol, require: 'tag', refs: ['v1'] };
    const { result, verdict, report } = await auditRepository({ ...opened, objects }, given);
    expect([result, verdict(release)]).toEqual(['pass', 'trusted']);
    expect(report.notChecked.join()).toMatch(/found in the tag Carol-GPG-pub. A found copy may lack revocations/);
    expect(objects.oids.has(earlier)).toBe(false);
  });

  it("through GitHub's API, in a few requests however many folders there are", async () => {
    const own = new TestRepository();
    const folders = Object.fromEntries(Array.from({ length: 30 }, (_, at) => [`part${at}/src/file`, `${at}`]));
    own.commit({ files: { ...folders, 'contrib/release-keys/carol.asc': CAROL } });
    own.tag('v1', { signer: carol });
    own.commit({ files: { news: 'More' } });
    const github = await serveGithub(own);
    const given = { ...byCarol, require: 'tag' as const, refs: ['v1'] };
    const report = await verify(github.url, { ...given, githubApi: github.api }).finally(() => github.close());
    expect(report).toEqual(await verify(own.dir, given));
    expect(report.result).toBe('pass');
    expect(github.requests.length).toBeLessThanOrEqual(12);
  });

  it('only when a signature lacks its key', async () => {
    only({ KEYS: CAROL });
    const blob = repository.git(['rev-parse', 'main:KEYS']);
    expect((await reads({})).has(blob)).toBe(true);
    expect((await reads({ known: [CAROL] })).has(blob)).toBe(false);
  });

  it('beside files that are huge, damaged or private', async () => {
    const huge = ERIN + 'x'.repeat(KEY_SEARCH.fileBytes);
    const damaged = CAROL.replace(/\n[\w+/]{8}/, '\nAAAAAAAA');
    const oid = only({ KEYS: huge, 'keys/a.asc': damaged + CAROL, 'keys/b.gpg': carol.secret(), 'keys/c.gpg': '\x99' });
    const { verdict, errors, report } = await audited(byCarol);
    expect([verdict(oid), errors]).toEqual(['trusted', []]);
    expect(report.foundKeys[0].files.map(({ path }) => path)).toEqual(['keys/a.asc']);
    expect(report.notChecked).toContain('No key was taken from KEYS in main, which is over 4 MB.');
  });

  it('in a file that warns against private keys, and not in one that holds such a key', async () => {
    const warning = 'Never add a block that starts with\n\n  -----BEGIN PGP PRIVATE KEY BLOCK-----\n\n';
    let oid = only({ KEYS: warning + FRANK + FRANK_REVOKED, 'keys/frank.asc': FRANK }, frank);
    expect((await audited({ trustKeys: [frank.fingerprint] })).verdict(oid)).toBe('untrusted/revoked');
    for (const secret of [erin.secret('--armor'), readFileSync(sshKey('secret').path)]) {
      oid = only({ KEYS: CAROL + secret });
      expect((await audited(byCarol)).verdict(oid)).toBe(NO_KEY);
    }
  });

  it('under a tag, however many releases have "key" in their names', async () => {
    const own = new TestRepository();
    const oid = own.commit({ signer: carol });
    for (let at = 0; at < KEY_SEARCH.tags; at++) own.setRef(`refs/tags/hotkeys-${at}`, oid);
    own.setRef('refs/tags/maintainer-pgp', own.write('blob', CAROL));
    expect((await auditRepository(own, byCarol)).verdict(oid)).toBe('trusted');
  });

  it('never from a flood of packets', async () => {
    const flood = Buffer.concat([carol.binary(), ...Array(KEY_SEARCH.filePackets).fill(Buffer.from([0xc2, 0]))]);
    const wanted = { keyIds: new Set(), fingerprints: new Set([carol.fingerprint]), except: new Set() };
    const { picked, skipped } = await pickCertificates([flood, carol.binary()], wanted);
    expect([picked.map(({ files }) => files), skipped.length]).toEqual([[[1]], 1]);
  });
});

describe('a thief cannot crowd a revocation out of the search', () => {
  const many = (amount, name) => Object.fromEntries(Array.from({ length: amount }, (_, at) => [name(at), `${at}`]));

  /** A release by Frank's stolen key, whose tree has his key as it was. HEAD has the revocation. */
  async function stolen(files, prepare) {
    const own = new TestRepository();
    own.commit({ files: { 'a/b/keys/frank.rev': FRANK_REVOKED } });
    own.git(['switch', '-q', '--orphan', 'fork']);
    own.commit({ files: { KEYS: FRANK, ...files } });
    const tag = own.tag('v2', { signer: frank });
    own.git(['symbolic-ref', 'HEAD', 'refs/heads/main']);
    prepare?.(own);
    const { verdict, errors } = await auditRepository(own, {
      require: 'tag',
      refs: ['v2'],
      trustKeys: [frank.fingerprint],
    });
    return [verdict(tag), errors];
  }

  it('with folders', async () => {
    expect(await stolen(many(KEY_SEARCH.folders, (at) => `${at}/file`))).toEqual(['untrusted/revoked', []]);
  });

  it('with files', async () => {
    expect(
      await stolen(
        many(KEY_SEARCH.files, (at) => `KEYS${at}`),
        (own) => {
          own.setRef('refs/tags/key', own.git(['rev-parse', 'fork^{tree}']));
        },
      ),
    ).toEqual(['trusted', ['key-files-unread']]);
  });

  it('with tags', async () => {
    const [, errors] = await stolen({}, (own) => {
      for (let at = 0; at <= KEY_SEARCH.tags; at++) own.setRef(`refs/tags/key${at}`, own.write('blob', `${at}`));
    });
    expect(errors).toEqual(['key-files-unread']);
  });

  it('with releases whose names hold "key", which are no flood', async () => {
    const found = await stolen({}, (own) => {
      own.git(['symbolic-ref', 'HEAD', 'refs/heads/fork']);
      own.setRef('refs/tags/pgp-2025.01', own.write('blob', FRANK_REVOKED));
      for (let at = 0; at <= KEY_SEARCH.tags; at++)
        own.setRef(`refs/tags/hotkeys-${at}`, own.git(['rev-parse', 'fork']));
    });
    expect(found).toEqual(['untrusted/revoked', []]);
  });

  it('and no level is then said to hold', async () => {
    only({ ...many(KEY_SEARCH.files, (at) => `KEYS${at}`), KEYS: CAROL });
    const { audit, report } = await audited({ ...byCarol, require: 'tip' });
    expect(report.summary).toBe('Not proven yet: files that could revoke a trusted key were not read.');
    expect(ladderOf(audit).find(({ isCurrent }) => isCurrent).status).toBe('fails');
  });

  it('with packets', async () => {
    const flood = Buffer.concat([carol.binary(), ...Array(KEY_SEARCH.filePackets - 100).fill(Buffer.from([0xc2, 0]))]);
    const wanted = { keyIds: new Set(), fingerprints: new Set(), except: new Set() };
    const isCrowded = async (files) => (await pickCertificates(Array(files).fill(flood), wanted)).isCrowded;
    expect([await isCrowded(4), await isCrowded(5)]).toEqual([false, true]);
  });
});

describe('a found key grants nothing', () => {
  it('as the key of a pinned root', async () => {
    const root = only({ KEYS: CAROL });
    const next = repository.commitTree({
      signer: carol,
      files: { KEYS: CAROL },
      parents: [root],
      ref: 'refs/heads/main',
    });
    const found = await audited({ root });
    expect([found.verdict(root), found.verdict(next), found.result]).toEqual([NOT_LISTED, NOT_LISTED, 'fail']);
    expect(found.report.chain.epochs.flatMap(({ keys }) => keys)).toEqual([]);
    expect((await audited({ root, ...byCarol })).result).toBe('pass');
  });

  it("as a key that Guix's file lists and its keyring lacks", async () => {
    const own = new TestRepository();
    const listed = [carol, erin].map(({ fingerprint }) => `("${fingerprint}")`).join(' ');
    const files = { '.guix-authorizations': `(authorizations (version 0) (${listed}))`, KEYS: CAROL + ERIN };
    const root = own.commit({ signer: erin, files });
    const [kept, found] = [erin, carol].map((signer) => own.commit({ signer }));
    const outsider = own.commit({ signer: frank });
    own.commitTree({ files: { 'erin.key': ERIN, 'frank.key': FRANK }, ref: 'refs/heads/keyring' });
    const plain = await auditRepository(own, { refs: ['main'], root });
    expect([kept, found, outsider].map(plain.verdict)).toEqual(['trusted', NOT_LISTED, NOT_LISTED]);

    const named = await auditRepository(own, { refs: ['main'], root, trustKeys: [frank.fingerprint] });
    expect(named.object(outsider)).toMatchObject({ verdict: 'trusted', authority: 'auditor' });
    expect(named.report.notChecked.join()).toContain('may lack revocations');
    expect(await signerOffer(plain.audit, outsider)).toMatchObject({ step: 'trust', foundIn: [expect.any(String)] });
  });

  it('as a key that was appended to a trusted one', async () => {
    const stranger = Buffer.from(erin.binary());
    stranger[0] = 0xb8; // The same key, as a subkey packet.
    const root = only(
      { 'keys/carol.gpg': Buffer.concat([carol.binary(), stranger.subarray(0, 2 + stranger[1])]) },
      erin,
    );
    expect((await audited({ root, ...byCarol })).verdict(root)).toBe(NOT_LISTED);
  });

  it('through the facts of an audit that trusted it', async () => {
    const root = only({ KEYS: CAROL });
    for (const before of [byCarol, { trust: [CAROL] }]) {
      const options = { facts: (await audited({ root, ...before })).audit.facts };
      expect((await audited({ root, options })).verdict(root)).toBe(NOT_LISTED);
      expect((await audited({ noChain: true, options })).verdict(root)).toBe(NO_KEY);
    }
  });

  it('as the key that a shiplog roster names', async () => {
    const alice = sshKey('alice');
    const own = new ShiplogRepository(alice);
    own.commit({ signer: alice, files: { KEYS: CAROL } });
    own.trust(roster([alice, carol]), { signer: alice });
    const entry = own.entry({ signer: carol });
    for (const known of [[], [carol.fingerprint]]) expect((await own.audit({ known })).verdict(entry)).toBe(NOT_LISTED);
    expect((await own.audit(byCarol)).verdict(entry)).toBe('trusted');
  });
});

describe('copies', () => {
  it('are merged, so that none hides a subkey or a revocation', async () => {
    let oid = only({ KEYS: beforeSubkey, 'keys/new.asc': CAROL }, subkey);
    expect((await audited(byCarol)).verdict(oid)).toBe('trusted');
    oid = only({ KEYS: FRANK, 'a/b/old-keys/frank.rev': FRANK_REVOKED }, frank);
    expect((await audited({ trustKeys: [frank.fingerprint] })).verdict(oid)).toBe('untrusted/revoked');
  });

  it("yield to the auditor's file, and to the auditor's revocation", async () => {
    let oid = only({ KEYS: CAROL }, subkey);
    expect((await audited({ ...byCarol, known: [beforeSubkey] })).verdict(oid)).toBe(NO_KEY);
    oid = only({ KEYS: FRANK }, frank);
    const given = { trustKeys: [frank.fingerprint], revoked: [FRANK_REVOKED] };
    expect((await audited(given)).verdict(oid)).toBe('untrusted/revoked');
  });

  it('are kept when a folder is stored, and its other files are not', async () => {
    const oid = only({ 'a/keys/carol.asc': CAROL, 'a/keys/password': 'secret' });
    const opened = await open(repository);
    const [{ pack }] = (await selectFrom(opened, {})).packs;
    const objects = await openPack(blobSource(pack), 'sha1', {});
    expect((await auditRepository({ ...opened, objects }, byCarol)).verdict(oid)).toBe('trusted');
    await expect(objects.read(repository.git(['rev-parse', 'main:a/keys/password']))).rejects.toThrow();
  });

  it('go into evidence if they were used, and nothing else that was searched does', async () => {
    only({ 'a/keys/carol.asc': CAROL, 'a/keys/erin.asc': ERIN, 'a/keys/password': 'secret', 'b/c': 'd' });
    const { report } = await audited(byCarol);
    const profile = await profileFrom({ origin: 'auditor', refs: ['main'], ...byCarol });
    const evidence = await readEvidence(bytesSource((await writeEvidence(await open(repository), profile)).bytes));
    expect((await auditRepository(evidence.repository, { profile: evidence.profile })).report).toEqual(report);
    for (const path of ['a/keys/erin.asc', 'a/keys/password', 'b']) {
      await expect(evidence.repository.objects.read(repository.git(['rev-parse', `main:${path}`]))).rejects.toThrow();
    }
  });
});

describe('a trusted fingerprint', () => {
  it('names an SSH key, or a certificate that was given', async () => {
    const alice = sshKey('alice');
    let oid = only({}, alice);
    expect((await audited({ trustKeys: [alice.fingerprint] })).verdict(oid)).toBe('trusted');
    expect((await audited({ trust: [alice.fingerprint], revoked: [alice.publicKey] })).verdict(oid)).toMatch('revoked');
    oid = only({}, subkey);
    const given = await audited({ ...byCarol, known: [CAROL], noChain: true });
    expect([given.verdict(oid), given.findings('fingerprint-unmatched')]).toEqual(['trusted', []]);
    expect(given.report.notChecked.join()).not.toContain('found');
  });

  it("is reported if it matches nothing, or is a subkey's", async () => {
    const oid = only({ KEYS: CAROL }, subkey);
    const { audit, verdict, findings } = await audited({ trust: [`${subkey.fingerprint}\n${erin.fingerprint}`] });
    expect(verdict(oid)).toBe(NOT_LISTED);
    const messages = findings('fingerprint-unmatched').map(({ message }) => message);
    expect(messages.find((one) => one.includes(subkey.fingerprint))).toContain(`primary key is ${carol.fingerprint}`);
    expect(messages.find((one) => one.includes(erin.fingerprint))).toContain('matched no key');
    expect(lookUpKey(audit, subkey.fingerprint).primary).toBe(carol.fingerprint);
    expect(lookUpKey(audit, carol.fingerprint)).toMatchObject({ claims: [carol.userId], foundIn: ['KEYS in main'] });
  });

  it('voids what the key signed once the key store revokes it', async () => {
    for (const signer of [sshKey('bob'), carol]) {
      const oid = only({ KEYS: CAROL }, signer);
      const { keys } = await profileFrom({ origin: 'auditor', trustKeys: [signer.fingerprint] });
      const profile = { keys: [...keys, { ...keys[0], role: 'revoked' }] };
      expect((await audited({ profile })).verdict(oid)).toBe('untrusted/revoked');
    }
  });
});
