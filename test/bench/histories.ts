import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { run, START_TIME } from '../fixtures/git.ts';
import { commitBody, objectId, syntheticKey, treeBody } from '../fixtures/synthetic.ts';
import { pgpKey } from '../fixtures/openpgp.ts';
import { PackFile } from '../fixtures/pack-file.ts';

/** Generated histories are kept here, since the large ones take minutes to make. */
export const CACHE = resolve('.cache/bench');
const BUNDLE = 'repo.bundle';

export function cached(name, make) {
  const folder = join(CACHE, name);
  if (existsSync(folder)) return folder;
  console.error(`Making ${name}…`);
  const draft = `${folder}.draft`;
  rmSync(draft, { recursive: true, force: true });
  mkdirSync(draft, { recursive: true });
  make(draft);
  renameSync(draft, folder);
  return folder;
}

/** Gives whole numbers below a limit, the same ones each time. */
export function seededRandom() {
  let state = 1;
  return (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
}

/** A line of commits by five keys that the repository's signers file lists. Each commit has a tree of its own. */
class SignedLine {
  keys = ['ada', 'ben', 'cy', 'dee', 'eli'].map(syntheticKey);
  signers = Buffer.from(this.keys.map((key) => key.line()).join(''));
  oids = [];

  /** `content` makes the blob of each commit's one changed file; without it, that blob is left out. */
  extend(pack, commits, content) {
    const signers = pack.add('blob', this.signers);
    for (let left = commits; left > 0; left--) {
      const at = this.oids.length;
      const changed = content ? pack.add('blob', content(at), 0) : objectId('blob', Buffer.from(`${at}`));
      const tree = pack.add('tree', treeBody({ allowed_signers: signers, 'changed.txt': changed }));
      const commit = { tree, parents: this.oids.slice(-1), signer: this.keys[at % 5], time: START_TIME + at * 60 };
      this.oids.push(pack.add('commit', commitBody({ ...commit, message: `Change number ${at}\n\nIt is made up.` })));
    }
    return this.oids.at(-1);
  }
}

/** `repo.bundle`, with the main branch and `refs` more, and `signers`. */
export function signedCommits(commits, refs = 0) {
  return cached(`signed-${commits}-${refs}`, (folder) => {
    const [pack, line] = [new PackFile(), new SignedLine()];
    const main = line.extend(pack, commits);
    const others = Array.from({ length: refs }, (_, at) => [
      `refs/${at % 2 ? 'heads' : 'tags'}/r${at}`,
      line.oids[at % commits],
    ]);
    pack.save(join(folder, BUNDLE), { 'refs/heads/main': main, ...Object.fromEntries(others) });
    writeFileSync(join(folder, 'signers'), line.signers);
  });
}

function bareRepository(folder, pack, main) {
  const git = (...args) => run('git', args, { cwd: folder });
  git('init', '-q', '--bare', '-b', 'main');
  pack.save(join(folder, 'objects/pack/pack-made.pack'));
  git('index-pack', 'objects/pack/pack-made.pack');
  git('update-ref', 'refs/heads/main', main);
}

/** A bare repository whose main branch is 100 commits behind `refs/pull/next`. */
export function growingRemote(commits) {
  return cached(`remote-${commits}`, (folder) => {
    const [pack, line] = [new PackFile(), new SignedLine()];
    const next = line.extend(pack, commits + 100, (at) => Buffer.from(`${at}`));
    bareRepository(folder, pack, next);
    run('git', ['update-ref', 'refs/pull/next', next], { cwd: folder });
    // With a bitmap, as on a forge, the server's own work is a small part of a fetch.
    run('git', ['repack', '-qadb', '--window=0'], { cwd: folder });
  });
}

/** A bare repository of 20,000 commits whose one pack is 2 GB. */
export function largeFolder() {
  return cached('large-folder', (folder) => {
    const pack = new PackFile();
    bareRepository(
      folder,
      pack,
      new SignedLine().extend(pack, 20_000, () => randomBytes(107_500)),
    );
  });
}

function trailer(seq, parent, trust, deployed, { name, email }) {
  const ts = new Date((START_TIME + seq * 60) * 1000).toISOString().replace('.000', '');
  return JSON.stringify({
    ...{ version: 1, env: 'prod', ts, who: { name, email }, status: 'success', where: { env: 'prod' } },
    ...{ what: { service: 'api', repo_head: deployed }, when: { start_ts: ts, end_ts: ts, dur_s: 0 } },
    ...{ seq, journal_parent: parent, trust_oid: trust, repo_head: deployed },
  });
}

export function journal(entries) {
  return cached(`journal-${entries}`, (folder) => {
    const [pack, line] = [new PackFile(), new SignedLine()];
    const [main, signer] = [line.extend(pack, 1), line.keys[0]];
    const commit = (tree, parent, message) =>
      pack.add('commit', commitBody({ tree, parents: parent ? [parent] : [], signer, time: START_TIME, message }));
    const roster = {
      version: 1,
      id: 'bench',
      threshold: 1,
      maintainers: [{ email: signer.email, role: 'root', revoked: false }],
    };
    const files = { 'trust.json': JSON.stringify(roster), allowed_signers: signer.line() };
    const blobs = Object.entries(files).map(([name, text]) => [name, pack.add('blob', Buffer.from(text))]);
    const trust = commit(pack.add('tree', treeBody(Object.fromEntries(blobs))), null, 'Trust');
    const empty = pack.add('tree', Buffer.alloc(0));
    let tip = null;
    for (let seq = 0; seq < entries; seq++)
      tip = commit(empty, tip, `Deploy api\n\n---\n${trailer(seq, tip, trust, main, signer)}`);
    pack.save(join(folder, BUNDLE), {
      'refs/heads/main': main,
      'refs/_shiplog/trust/root': trust,
      'refs/_shiplog/journal/prod': tip,
    });
  });
}

/** A line of commits that GnuPG signed, with an Ed25519 and an RSA key that `openpgp-policy.toml` lists. */
export function sequoiaHistory(commits) {
  const folder = cached(`sequoia-${commits}`, (folder) => {
    const keys = [pgpKey('ada'), pgpKey('ben', { algorithm: 'rsa3072' })];
    const entry = (key) => `[authorization.${key.name}]\nsign_commit = true\nkeyring = """\n${key.armored()}"""\n`;
    const pack = new PackFile();
    const policy = pack.add('blob', Buffer.from(`version = 0\ncommit_goodlist = []\n${keys.map(entry).join('')}`));
    const oids = [];
    for (let at = 0; at < commits; at++) {
      const [key, time] = [keys[at % 2], START_TIME + at * 60];
      const signer = { ...key, signRaw: (payload) => key.sign(payload, { time }), armor: (text) => `${text}`.trim() };
      const files = { 'openpgp-policy.toml': policy, 'changed.txt': objectId('blob', Buffer.from(`${at}`)) };
      const commit = { tree: pack.add('tree', treeBody(files)), parents: oids.slice(-1), signer, time };
      oids.push(pack.add('commit', commitBody({ ...commit, message: `Change number ${at}` })));
    }
    pack.save(join(folder, BUNDLE), { 'refs/heads/main': oids.at(-1) });
    writeFileSync(join(folder, 'root'), oids[0]);
  });
  return { bundle: join(folder, BUNDLE), root: readFileSync(join(folder, 'root'), 'utf8') };
}

/** One of the histories of `fixtures/costly.ts`. */
export function costly(write, ...sizes) {
  return cached([write.name, ...sizes].join('-'), (folder) => {
    const pack = new PackFile();
    const refs = write((type, body) => pack.add(type, body), ...sizes);
    pack.save(join(folder, BUNDLE), refs);
  });
}

/** A full bundle of about 71,000 objects with git's own deltas: 14,000 commits that each edit three of 600 files. */
export function sourceHistory() {
  return cached('source-history', (folder) => {
    const below = seededRandom();
    const words = Array.from({ length: 3000 }, () => below(2 ** 30).toString(36));
    const line = () => `\t${Array.from({ length: 5 }, () => words[below(1 + below(3000))]).join(' ')};`;
    const files = Array.from({ length: 600 }, () => Array.from({ length: 100 + below(1200) }, line));
    const git = (args, input) => run('git', args, { cwd: folder, input });
    git(['init', '-q', '--bare', '-b', 'main']);
    for (let first = 0; first < 14_000; first += 1000) {
      const stream = [];
      for (let at = first; at < first + 1000; at++) {
        stream.push(
          `commit refs/heads/main\ncommitter Ada <ada@example.com> ${START_TIME + at} +0000\ndata <<E\n${line()}\nE\n`,
        );
        if (at === first && at > 0) stream.push('from refs/heads/main^0\n');
        for (const file of at === 0 ? files.keys() : [below(600), below(600), below(600)]) {
          files[file].splice(below(files[file].length), 8, ...Array.from({ length: 8 }, line));
          stream.push(`M 100644 inline file${file}.c\ndata <<E\n${files[file].join('\n')}\nE\n`);
        }
      }
      git(['fast-import', '--quiet'], stream.join(''));
    }
    git(['repack', '-qadf']);
    git(['bundle', 'create', '-q', BUNDLE, '--all']);
  });
}

/** The pack inside a bundle. */
export function packOf(bundle) {
  const bytes = readFileSync(bundle);
  return bytes.subarray(bytes.indexOf('\n\nPACK') + 2);
}
