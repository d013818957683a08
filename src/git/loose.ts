import { decodeBinary } from '../base/bytes.ts';
import { LIMITS } from '../base/limits.ts';
import { allocate } from '../base/allocate.ts';
import { Damage, overLimit } from './damage.ts';
import type { ByteSource } from './files.ts';
import type { ObjectType } from './repository.ts';
import type { StoredObject } from './store.ts';
import { inflateStream } from './zlib/inflate-stream.ts';

const HEADER = /^(commit|tree|blob|tag) (0|[1-9]\d{0,15})\0/;
const HEADER_BYTES = 32;

/** Reads the file of one loose object. Its id is still to be proven. */
export async function readLooseObject(file: ByteSource): Promise<StoredObject> {
  const stream = inflateStream(file, 0);
  const first = (await stream.next()).value?.data ?? new Uint8Array(0);
  const header = HEADER.exec(decodeBinary(first.subarray(0, HEADER_BYTES)));
  if (!header) throw new Damage('it does not start with a type and a size');
  const [type, size, start] = [header[1] as ObjectType, Number(header[2]), first.subarray(header[0].length)];
  if (size > LIMITS.blobBytes) throw overLimit(`this ${type}`, type === 'blob' ? LIMITS.blobBytes : LIMITS.objectBytes);

  async function* pieces(): AsyncGenerator<Uint8Array> {
    let left = size;
    for (let piece: Uint8Array | undefined = start; piece; piece = (await stream.next()).value?.data) {
      left -= piece.length;
      if (left < 0) throw new Damage('it is longer than it says');
      yield piece;
    }
    if (left > 0) throw new Damage('it is shorter than it says');
  }

  if (size > LIMITS.objectBytes) return { type, size, pieces };
  const body = allocate(size);
  let at = 0;
  for await (const piece of pieces()) {
    body.set(piece, at);
    at += piece.length;
  }
  return { type, body };
}
