/** The lines of a text without their line feeds, one at a time: a hostile file may be nothing but lines. */
export function* linesOf(text: string): Generator<string, void> {
  for (let start = 0; start < text.length;) {
    const end = text.indexOf('\n', start);
    yield text.slice(start, end < 0 ? undefined : end);
    start = end + 1 || text.length;
  }
}
