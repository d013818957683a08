import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeEvidence } from '../../../../src/evidence/evidence-file.ts';
import { Damage } from '../../../../src/git/damage.ts';
import { MultiPackIndex } from '../../../../src/git/pack/multi-index.ts';
import { auditRepository } from '../../../fixtures/audit.ts';
import { auditStored, folderSource, openTab } from '../../../fixtures/engine.ts';
import { run, scratch, sshKey, TestRepository } from '../../../fixtures/git.ts';
import { buildIndex, buildPack, oidOf, withChecksum } from '../../../fixtures/packs.ts';

const [ann, eve] = [sshKey('ann'), sshKey('eve')];
const origin = new TestRepository();
const root = origin.commit({ signer: ann, files: { allowed_signers: ann.line() } });
const tip = origin.commit({ signer: ann, files: { file: 'text' } });
const signers = oidOf('blob', ann.line());
const [sound, forged] = [ann, eve].map((key) => ({ type: 'blob', data: key.line() }));
const loosePath = (oid) => `${oid.slice(0, 2)}/${oid.slice(2)}`;
const looseFile = (text) => deflateSync(`blob ${text.length}\0${text}`);

function copy() {
  const dir = join(scratch(), 'copy');
  cpSync(origin.dir, dir, { recursive: true });
  const path = (name) => join(dir, '.git/objects', name);
  const put = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    rmSync(path(name), { force: true });
    writeFileSync(path(name), content);
  };
  const putPack = (name, { pack, index }) => {
    put(`pack/pack-${name}.pack`, pack);
    const packChecksum = pack.subarray(-20);
    put(`pack/pack-${name}.idx`, withChecksum(Buffer.concat([index.subarray(0, -40), packChecksum])));
  };
  return { dir, path, put, putPack, git: (...args) => run('git', args, { cwd: dir }).toString() };
}

/** The multi-pack index leads to a second entry of a pack whose own index is honest. */
function withLyingMultiIndex(folder) {
  const built = buildPack([sound, forged]);
  folder.putPack('a', built);
  folder.git('multi-pack-index', 'write');
  const bytes = readFileSync(folder.path('pack/multi-pack-index'));
  const offsets = Number(bytes.readBigUInt64BE(bytes.indexOf('OOFF') + 4));
  for (const row of [0, 1]) bytes.writeUInt32BE(built.offsets[1], offsets + row * 8 + 4);
  folder.put('pack/multi-pack-index', bytes);
}

const falsePack = buildPack([{ ...forged, oid: signers }]);
const PLACES = {
  'a pack, before the loose file': [true, ({ putPack }) => putPack('a', falsePack)],
  'a loose file, behind a pack': [
    false,
    ({ put, putPack }) => (putPack('a', buildPack([sound])), put(loosePath(signers), looseFile(eve.line()))),
  ],
  'the second of two packs': [false, ({ putPack }) => (putPack('a', buildPack([sound])), putPack('b', falsePack))],
  'an alternate': [
    false,
    ({ put }) => (put('info/alternates', 'more\n'), put(`more/${loosePath(signers)}`, looseFile(eve.line()))),
  ],
  'the second row of one index': [
    true,
    ({ putPack }) => {
      const { pack, offsets } = buildPack([sound, forged]);
      putPack('a', { pack, index: buildIndex(offsets.map((offset) => [signers, offset])) });
    },
  ],
  'a multi-pack index': [true, withLyingMultiIndex],
};

test.each(Object.keys(PLACES))('a false copy in %s is an error, and the sound one is judged', async (name) => {
  const [[gitReadsIt, plant], folder] = [PLACES[name], copy()];
  plant(folder);
  if (gitReadsIt) expect(folder.git('cat-file', 'blob', signers)).toBe(eve.line());
  const outcome = await auditRepository(folder, { root });
  expect(outcome.report.findings).toMatchObject([{ code: 'corrupt-object', severity: 'error', oid: signers }]);
  expect([outcome.result, outcome.verdict(tip)]).toEqual(['fail', 'trusted']);
});

test('sound copies in several places are no fault', async () => {
  const folder = copy();
  folder.git('repack', '-aq');
  folder.putPack('a', buildPack([sound, sound]));
  folder.git('multi-pack-index', 'write');
  expect((await auditRepository(folder, { root })).report.findings).toEqual([]);
});

test('the page says the same as the command: at once, again, reopened, and from evidence', async () => {
  const folder = copy();
  const tab = openTab();
  const stored = await tab.importRepository(folderSource(folder.dir), 'auditor');
  const audited = (engine, record) => auditStored(engine, record, { root, remember: false });
  expect((await audited(tab, stored)).result).toBe('pass');

  // Remembered facts would spare reading this commit again.
  folder.putPack('a', buildPack([{ type: 'commit', data: origin.read('commit', root), oid: tip }]));
  const { report, audit } = await auditRepository(folder, { root });
  expect(report.findings).toMatchObject([{ code: 'corrupt-object', oid: tip }]);
  await tab.updateRepository(stored.id, folderSource(folder.dir));
  for (const engine of [tab, tab, openTab()]) expect(await audited(engine, stored)).toEqual(report);

  const { bytes } = await writeEvidence(audit.repository, audit.profile);
  const evidence = await tab.importRepository({ kind: 'file', file: new File([bytes], 'evidence.zip') }, 'auditor');
  for (const engine of [tab, openTab()]) expect(await audited(engine, evidence)).toEqual(report);
});

test('one that only the storing met is not reported', async () => {
  const folder = copy();
  folder.putPack('a', falsePack);
  const tab = openTab();
  const stored = await tab.importRepository(folderSource(folder.dir), 'auditor');
  const { report } = await auditRepository(folder, { noChain: true });
  expect(await auditStored(tab, stored, { noChain: true, remember: false })).toEqual(report);
});

test('a multi-pack index gives what git put in it, and when damaged is refused or read within bounds', () => {
  const folder = copy();
  folder.git('repack', '-aq');
  folder.git('multi-pack-index', 'write');
  const pack = readdirSync(folder.path('pack')).find((name) => name.endsWith('.pack'));
  const row = folder.git('verify-pack', '-v', folder.path(`pack/${pack}`)).match(`${signers}.*`)[0];
  const bytes = new Uint8Array(readFileSync(folder.path('pack/multi-pack-index')));
  const locate = (file) => [...new MultiPackIndex(file, 20).locationsOf(Buffer.from(signers, 'hex'))];
  expect(locate(bytes)).toEqual([{ pack, offset: Number(row.split(' ').at(-1)) }]);
  const place = fc.oneof(fc.nat(80), fc.nat(bytes.length - 1));
  fc.assert(
    fc.property(place, fc.nat(255), fc.option(place), (at, byte, end) => {
      try {
        expect(locate(bytes.with(at, byte).subarray(0, end ?? undefined)).length).toBeLessThan(3);
      } catch (error) {
        expect(error).toBeInstanceOf(Damage);
      }
    }),
  );
});
