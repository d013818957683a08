import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { entryHeader, KIND, offsetDeltaHeader, packHeader } from '../../src/git/pack/format.ts';
import { makeDelta } from '../../src/git/pack/make-delta.ts';
import { run, START_TIME } from '../fixtures/git.ts';
import { commitBody, objectId, syntheticKey, treeBody } from '../fixtures/synthetic.ts';
import { cached, seededRandom } from './histories.ts';

// The shape of git's own history.
const COMMITS = 85_000;
const SIGNED = 83;
const TAGS = 1000;
const TREE_ENTRIES = 400;
const DELTA_DEPTH = 50;

const whole = (type, body) => Buffer.concat([entryHeader(KIND[type], body.length), deflateSync(body)]);

/** One wide tree, changed an entry at a time, and stored in chains of deltas. */
class WideTrees {
  entries = [];
  #depth = 0;

  constructor(below, word) {
    this.below = below;
    const files = Array.from({ length: TREE_ENTRIES }, (_, at) => [
      `${word()}-${at}.c`,
      objectId('blob', Buffer.from(`${at}`)),
    ]);
    this.body = treeBody(Object.fromEntries(files));
    this.idOffsets = files.map(([name]) => this.body.indexOf(` ${name}\0`) + name.length + 2);
  }

  next() {
    const [base, body] = [this.body, Buffer.from(this.body)];
    body.write(
      objectId('blob', Buffer.from(`change ${this.entries.length}`)),
      this.idOffsets[this.below(TREE_ENTRIES)],
      'hex',
    );
    if (this.#depth++ % DELTA_DEPTH === 0) this.entries.push(whole('tree', body));
    else {
      const delta = makeDelta(base, body, body.length);
      this.entries.push(
        Buffer.concat([offsetDeltaHeader(delta.length, this.entries.at(-1).length), deflateSync(delta)]),
      );
    }
    return objectId('tree', (this.body = body));
  }
}

function packOfEntries(entries) {
  const content = Buffer.concat([packHeader(entries.length), ...entries]);
  return Buffer.concat([content, createHash('sha1').update(content).digest()]);
}

/**
 * A bare repository without file contents, with `repo.bundle` and `signers` in it. Its main line merges short topics, its
 * tags `v1` to `v1000` are signed, and no commit holds a signers file.
 */
export function mostlyUnsigned() {
  return cached('mostly-unsigned', (folder) => {
    const below = seededRandom();
    const words = Array.from({ length: 2000 }, () => below(36 ** (2 + below(4))).toString(36));
    const word = () => words[below(1 + below(words.length))];
    const prose = (length) => Array.from({ length }, word).join(' ');
    const [signer, trees] = [syntheticKey('ada'), new WideTrees(below, word)];
    const [commits, line] = [[], []];

    function commit(parents) {
      const at = commits.length;
      const message = `${prose(8)}\n\n${prose(below(220))}`;
      const isSigned = at % 1000 === 500 && at < SIGNED * 1000;
      const [tree, time] = [trees.next(), START_TIME + at * 60];
      const body = commitBody({ tree, parents, signer: isSigned ? signer : null, time, message });
      commits.push(whole('commit', body));
      return objectId('commit', body);
    }

    line.push(commit([]));
    while (commits.length < COMMITS) {
      let topic = line.at(-1 - below(Math.min(line.length, 50)));
      const length = Math.min(1 + below(4), COMMITS - commits.length - 1);
      for (let made = 0; made < length; made++) topic = commit([topic]);
      line.push(commit(length > 0 ? [line.at(-1), topic] : [line.at(-1)]));
    }

    const refs = [`${line.at(-1)} refs/heads/main\n`];
    const tags = Array.from({ length: TAGS }, (_, at) => {
      const target = line[Math.ceil(((at + 1) * line.length) / TAGS) - 1];
      const tagger = `${signer.name} <${signer.email}> ${START_TIME + (at + 1) * (COMMITS / TAGS) * 60} +0000`;
      const payload = `object ${target}\ntype commit\ntag v${at + 1}\ntagger ${tagger}\n\nA release\n`;
      const body = Buffer.from(`${payload}${signer.armor(signer.signRaw(payload))}\n`);
      refs.push(`${objectId('tag', body)} refs/tags/v${at + 1}\n`);
      return whole('tag', body);
    });

    const pack = packOfEntries([...commits.toReversed(), ...tags, ...trees.entries]);
    const git = (...args) => run('git', args, { cwd: folder });
    git('init', '-q', '--bare', '-b', 'main');
    writeFileSync(join(folder, 'objects/pack/pack-made.pack'), pack);
    git('index-pack', 'objects/pack/pack-made.pack');
    writeFileSync(join(folder, 'packed-refs'), refs.join(''));
    git('pack-refs', '--all');
    const header = `# v3 git bundle\n@object-format=sha1\n@filter=blob:none\n${refs.join('')}\n`;
    writeFileSync(join(folder, 'repo.bundle'), Buffer.concat([Buffer.from(header), pack]));
    writeFileSync(join(folder, 'signers'), signer.line());
  });
}
