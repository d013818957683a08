import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { constants, deflateRawSync, deflateSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { beforeAll, expect, test } from 'vitest';
import { LIMITS } from '../../../src/base/limits.ts';
import { scratch } from '../../fixtures/git.ts';
import { buildPack, bundleOf, delta, oidOf } from '../../fixtures/packs.ts';

const MIB = 2 ** 20;
const MEMORY_KIB = 700 * 1024;
const CPU_SECONDS = 90;
const [A, B] = ['a', 'b'].map((digit) => digit.repeat(40));

/** A zlib stream of `start` and then so many MiB of zeros, which never ends properly. */
function bomb(mebibytes, start = '') {
  const flushed = (bytes) => deflateRawSync(bytes, { finishFlush: constants.Z_SYNC_FLUSH });
  return Buffer.concat([Buffer.of(0x78, 0x9c), flushed(start), ...Array(mebibytes).fill(flushed(Buffer.alloc(MIB)))]);
}

function file(content) {
  const path = join(scratch(), 'input');
  writeFileSync(path, content);
  return path;
}

function folder(files, refs = { main: A }) {
  const top = scratch();
  const packed = Object.entries(refs).map(([name, oid]) => `${oid} refs/tags/${name}\n`);
  const all = { HEAD: 'ref: refs/heads/main\n', config: '', 'packed-refs': packed.join(''), ...files };
  for (const [path, content] of Object.entries(all)) {
    mkdirSync(dirname(join(top, path)), { recursive: true });
    writeFileSync(join(top, path), content);
  }
  return top;
}

const bundle = (entries, ref = `${A} refs/heads/main`, options = {}) =>
  file(bundleOf([ref], buildPack(entries, options).pack));
const loose = (content, refs) => folder({ [`objects/aa/${A.slice(2)}`]: content }, refs);

function packed(entries, refs) {
  const { pack, index } = buildPack(entries);
  return folder({ 'objects/pack/a.pack': pack, 'objects/pack/a.idx': index }, refs);
}

/** Blobs "00000" to `depth`, each a delta on the one before. */
function chain(depth) {
  const text = (number) => String(number).padStart(5, '0');
  const link = (_, base) => ({ base, data: delta(5, 5, [text(base + 1)]), oid: oidOf('blob', text(base + 1)) });
  return [{ type: 'blob', data: text(0) }, ...Array.from({ length: depth }, link)];
}

const zeros = (type) => ({ type, data: Buffer.alloc(MIB) });
const blownUp = (mebibytes, oid) => ({
  base: 0,
  data: delta(MIB, mebibytes * MIB, Array(mebibytes).fill([0, MIB])),
  oid,
});
const large = Buffer.alloc(65 * MIB);
const largeOid = oidOf('blob', large);

function linkedRefs() {
  const top = folder({ 'refs/30/x': `${A}\n` });
  for (let level = 0; level < 30; level++) {
    mkdirSync(join(top, `refs/${level}`));
    for (const name of 'abcdefgh') symlinkSync(`../${level + 1}`, join(top, `refs/${level}/${name}`));
  }
  return top;
}

function zipClaiming(size) {
  const zip = Buffer.from(zipSync({ HEAD: Buffer.from('ref: refs/heads/main\n'), config: Buffer.alloc(3 * MIB) }));
  zip.writeUInt32LE(size, zip.lastIndexOf('PK\x01\x02') + 24);
  return file(zip);
}

const CASES = {
  'an inflate bomb that claims to be small': [
    () => bundle([{ type: 'commit', size: 100, compressed: bomb(4096) }]),
    /^damaged-source: .*longer than it says/,
  ],
  'an inflate bomb that owns up': [
    () => bundle([{ type: 'blob', size: 4096 * MIB, compressed: bomb(4096) }]),
    /^limit-exceeded: .*limit of 1024 MiB/,
  ],
  'a huge commit': [
    () => bundle([{ type: 'commit', size: 900 * MIB, compressed: bomb(900) }]),
    /^limit-exceeded: .*64 MiB/,
  ],
  'a huge delta': [() => bundle([{ base: A, size: 900 * MIB, compressed: bomb(900) }]), /^limit-exceeded: .*512 MiB/],
  'a huge declared size': [() => bundle([{ type: 'tree', size: 2 ** 52, data: 'x' }]), /^limit-exceeded: /],
  'a huge declared count': [() => bundle(chain(1), undefined, { count: 2 ** 32 - 1 }), /^damaged-source: .*cut off/],
  'a loose bomb that claims to be small': [
    () => loose(bomb(4096, 'commit 9\0')),
    /^corrupt-object: .*longer than it says/,
  ],
  'a loose bomb that owns up': [() => loose(bomb(900, `tree ${900 * MIB}\0`)), /^corrupt-object: .*limit of 64 MiB/],
  'a loose bomb without a header': [() => loose(bomb(4096)), /^corrupt-object: .*type and a size/],
  'a delta that builds a huge tree': [() => bundle([zeros('tree'), blownUp(900)]), /^limit-exceeded: .*64 MiB/],
  'a delta that builds a huge base': [
    () => packed([zeros('blob'), blownUp(900), { base: 1, data: delta(900 * MIB, 1, ['x']), oid: A }]),
    /^corrupt-object: .*512 MiB/,
  ],
  'a few bytes of deltas that build a terabyte': [
    () => bundle([zeros('blob'), ...Array(1000).fill(blownUp(1024))]),
    /^limit-exceeded: .*what it unpacks to/,
  ],
  'a delta cycle behind an index': [
    () =>
      packed([
        { base: B, data: delta(1, 1, ['a']), oid: A },
        { base: A, data: delta(1, 1, ['b']), oid: B },
      ]),
    /^corrupt-object: .*in a circle/,
  ],
  'a delta cycle in a bundle': [
    () =>
      bundle(
        [
          { base: oidOf('blob', 'b'), data: delta(1, 1, ['a']) },
          { base: oidOf('blob', 'a'), data: delta(1, 1, ['b']) },
        ],
        `${oidOf('blob', 'a')} refs/tags/a`,
      ),
    /^missing-object: /,
  ],
  'a delta chain at the limit, in a bundle': [
    () => bundle(chain(LIMITS.deltaDepth), `${oidOf('blob', '10000')} refs/tags/a`),
    /^5 bytes/,
  ],
  'a delta chain past the limit, in a bundle': [
    () => bundle(chain(LIMITS.deltaDepth + 1)),
    /^limit-exceeded: .*10,000 links/,
  ],
  'a delta chain past the limit, behind an index': [
    () => packed(chain(LIMITS.deltaDepth + 1), { a: oidOf('blob', '10001') }),
    /^corrupt-object: .*10,000 links/,
  ],
  'an index that claims billions of objects': [
    () => folder({ 'objects/pack/a.pack': buildPack([]).pack, 'objects/pack/a.idx': Buffer.alloc(2000, 255) }),
    /^missing-object: .*index of a.pack cannot be read/,
  ],
  'the size of a large blob in a bundle': [
    () => bundle([{ type: 'blob', data: large }], `${largeOid} refs/tags/size`),
    /^68157440 bytes/,
  ],
  'the size of a large blob that a delta builds': [
    () => packed([zeros('blob'), blownUp(65, largeOid)], { size: largeOid }),
    /^68157440 bytes/,
  ],
  'the size of a large loose blob with the wrong id': [
    () => loose(deflateSync(Buffer.concat([Buffer.from(`blob ${large.length}\0`), large])), { size: A }),
    /^corrupt-object: .*does not match its id/,
  ],
  'the content of a large blob': [
    () => packed([zeros('blob'), blownUp(65, largeOid)], { a: largeOid }),
    /^corrupt-object: .*limit of 64 MiB/,
  ],
  'a zip bomb that claims to be small': [() => zipClaiming(100), /^damaged-source: .*longer than it says/],
  'a zip bomb that owns up': [() => zipClaiming(2 ** 32 - 2), /^limit-exceeded: .*512 MiB/],
  'links that make the refs folder endless': [linkedRefs, /^limit-exceeded: The refs folder/],
  'alternates that lead back to themselves': [
    () =>
      folder({
        'objects/info/alternates': Array.from({ length: 50 }, (_, at) => `${'./'.repeat(at)}../objects\n`).join(''),
      }),
    /^missing-object: Object a+ is missing\.$/,
  ],
};

const paths = new Map();
let child;

beforeAll(() => {
  for (const [name, [make]] of Object.entries(CASES)) paths.set(name, make());
  const capped = `ulimit -d ${MEMORY_KIB}; ulimit -t ${CPU_SECONDS}; exec "$@"`;
  const command = [
    process.execPath,
    '--import',
    'tsx',
    join(import.meta.dirname, 'hostile-child.ts'),
    ...paths.values(),
  ];
  child = spawnSync('sh', ['-c', capped, 'sh', ...command], { encoding: 'utf8', timeout: 500_000 });
}, 600_000);

test('all of these together stay under a cap on memory and processor time', () => {
  expect(child.status, child.stderr).toBe(0);
});

test.each(Object.keys(CASES))('%s', (name) => {
  const outcomes = new Map(
    child.stdout
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  );
  expect(outcomes.get(paths.get(name))).toMatch(CASES[name][1]);
});
