export const MAX_INPUT_BYTES = 8192;
const EDGE_VALUES = [0, 1, 10, 32, 127, 128, 255, 256, 0x7fff, 0xffff, 0x10000, 2 ** 31 - 1, 2 ** 31, 2 ** 32 - 1];

const below = (limit) => Math.floor(Math.random() * limit);
export const anyOf = (list) => list[below(list.length)];

function partOf(bytes) {
  const start = below(bytes.length);
  return bytes.subarray(start, start + 1 + below(anyOf([4, 32, 512])));
}

function edgeValue() {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(anyOf(EDGE_VALUES));
  const value = bytes.subarray(anyOf([0, 2, 3]));
  return below(2) ? value : value.reverse();
}

function mutateOnce(input, corpus, words) {
  const at = below(input.length + 1);
  const piece = anyOf([
    () => Buffer.of(input[at] ^ (1 << below(8))),
    () => Buffer.of(input[at] + below(9) - 4),
    () => Buffer.of(below(256)),
    () => Buffer.alloc(1 + below(12), input[at] ?? 255),
    () => Buffer.from(anyOf(words), 'latin1'),
    () => Buffer.alloc(0),
    () => partOf(input),
    () => partOf(anyOf(corpus)),
    edgeValue,
  ])();
  // Overwriting is the most likely, since it leaves offsets and lengths true.
  const replaced = anyOf([piece.length, piece.length, piece.length, 0, 1 + below(8), below(input.length + 1)]);
  return Buffer.concat([input.subarray(0, at), piece, input.subarray(at + replaced)]);
}

export function mutate(input, corpus, words) {
  for (let left = anyOf([1, 1, 2, 4]); left > 0; left--) input = mutateOnce(input, corpus, words);
  return input.subarray(0, MAX_INPUT_BYTES);
}
