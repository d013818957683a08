import { PbfReader } from 'pbf';
import { type Bytes, decodeUtf8, toHex } from '../../../base/bytes.ts';
import { append } from '../../../base/groups.ts';

export interface InclusionProof {
  /** The entry's place in this tree. A log is made of several trees, so it is not the entry's own index. */
  index: number;
  treeSize: number;
  rootHash: Bytes;
  hashes: Bytes[];
  checkpoint: string;
}

/** Sigstore's `TransparencyLogEntry` message, as gitsign embeds it: without its body. */
export interface LogEntry {
  index: number;
  /** In hex. */
  logId: string;
  /** With its version: "hashedrekord 0.0.1". */
  kind: string;
  time: number;
  signedTimestamp: Bytes;
  proof: InclusionProof;
}

const [VARINT, LENGTH_DELIMITED] = [0, 2];

/** A protobuf message by field number. As in protobuf, an absent field is zero or empty, and the last of two wins. */
class Message {
  private readonly numbers = new Map<number, number>();
  private readonly lists = new Map<number, Bytes[]>();

  constructor(encoding: Bytes) {
    const reader = new PbfReader(encoding);
    for (let field = reader.nextField(); field !== 0; field = reader.nextField()) {
      if (reader.type === VARINT) this.numbers.set(field, reader.readVarint());
      if (reader.type === LENGTH_DELIMITED) append(this.lists, field, reader.readBytes() as Bytes);
    }
    if (reader.pos !== encoding.length) throw new Error('it is cut off');
    if (![...this.numbers.values()].every(Number.isSafeInteger)) throw new Error('a number is out of range');
  }

  number(field: number): number {
    return this.numbers.get(field) ?? 0;
  }

  list(field: number): Bytes[] {
    return this.lists.get(field) ?? [];
  }

  bytes(field: number): Bytes {
    return this.list(field).at(-1) ?? new Uint8Array();
  }

  text(field: number): string {
    return decodeUtf8(this.bytes(field));
  }

  message(field: number): Message {
    return new Message(this.bytes(field));
  }
}

/** Null if it is not well-formed. Nothing in it is proved yet. */
export function readLogEntry(encoding: Bytes): LogEntry | null {
  try {
    const entry = new Message(encoding);
    const [kind, proof] = [entry.message(3), entry.message(6)];
    return {
      index: entry.number(1),
      logId: toHex(entry.message(2).bytes(1)),
      kind: `${kind.text(1)} ${kind.text(2)}`,
      time: entry.number(4),
      signedTimestamp: entry.message(5).bytes(1),
      proof: {
        index: proof.number(1),
        rootHash: proof.bytes(2),
        treeSize: proof.number(3),
        hashes: proof.list(4),
        checkpoint: proof.message(5).text(1),
      },
    };
  } catch {
    return null;
  }
}
