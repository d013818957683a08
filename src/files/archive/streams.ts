/** Reads nothing ahead. */
export function streamOf(chunks: AsyncIterable<Uint8Array>): ReadableStream<Uint8Array> {
  const iterator = chunks[Symbol.asyncIterator]();
  return new ReadableStream(
    {
      async pull(controller) {
        const next = await iterator.next();
        if (next.done) controller.close();
        else controller.enqueue(next.value);
      },
      cancel: async () => void (await iterator.return?.()),
    },
    { highWaterMark: 0 },
  );
}

/** Safari cannot iterate a stream. `explain` turns a library's error into one of ours. */
export async function* itemsOf<Item>(
  stream: ReadableStream<Item>,
  explain: (error: unknown) => unknown,
): AsyncGenerator<Item, void> {
  const reader = stream.getReader();
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
  } catch (error) {
    throw explain(error);
  } finally {
    await reader.cancel().catch(() => undefined);
  }
}
