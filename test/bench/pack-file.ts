import { createHash } from 'node:crypto';
import { closeSync, openSync, writeSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import { objectId } from '../fixtures/synthetic.ts';

const TYPES = { commit: 1, tree: 2, blob: 3 };

function entryHeader(type, size) {
  const bytes = [(TYPES[type] << 4) | (size & 15)];
  for (let rest = Math.floor(size / 16); rest > 0; rest >>= 7) {
    bytes[bytes.length - 1] |= 128;
    bytes.push(rest & 127);
  }
  return Buffer.from(bytes);
}

/** Gathers objects for a pack, laid out as git does it: commits newest first, then trees, then blobs. */
export class PackFile {
  entries = { commit: [], tree: [], blob: [] };
  seen = new Set();

  add(type, body, level = 6) {
    const oid = objectId(type, body);
    if (type !== 'commit' && this.seen.has(oid)) return oid;
    if (type !== 'commit') this.seen.add(oid);
    this.entries[type].push(Buffer.concat([entryHeader(type, body.length), deflateSync(body, { level })]));
    return oid;
  }

  /** With `refs`, a bundle without source files; else a bare pack. */
  save(path, refs) {
    const file = openSync(path, 'w');
    const lines = Object.entries(refs ?? {}).map(([name, oid]) => `${oid} ${name}\n`);
    if (refs) writeSync(file, `# v3 git bundle\n@object-format=sha1\n@filter=blob:none\n${lines.join('')}\n`);
    const entries = Object.values(this.entries).flatMap((list) => list.toReversed());
    const head = Buffer.from('PACK\0\0\0\x02\0\0\0\0', 'latin1');
    head.writeUInt32BE(entries.length, 8);
    const checksum = createHash('sha1');
    for (const bytes of [head, ...entries]) {
      checksum.update(bytes);
      writeSync(file, bytes);
    }
    writeSync(file, checksum.digest());
    closeSync(file);
  }
}
