import { grouped, visible } from '../base/wording.ts';

/** Only `markup` makes one from text, so no text reaches the page unescaped. */
export class Markup {
  constructor(readonly source: string) {}
}

export type Content = Markup | string | number | null;

/** As HTML, with any text in it escaped. */
export function sourceOf(content: Content | Content[]): string {
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content instanceof Markup) return content.source;
  return visible(String(content ?? '')).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function markup(parts: TemplateStringsArray, ...contents: (Content | Content[])[]): Markup {
  return new Markup(parts.reduce((source, part, at) => source + sourceOf(contents[at - 1] ?? null) + part));
}

export const code = (text: string | null): Markup | null => (text === null ? null : markup`<code>${text}</code>`);
export const small = (content: Content): Markup | null => (content === null ? null : markup`<small>${content}</small>`);

export function* table<Item>(
  headings: string[],
  items: readonly Item[],
  cells: (item: Item) => (Content | Content[])[],
): Generator<Markup> {
  yield markup`<table><thead><tr>${headings.map((heading) => markup`<th>${heading}</th>`)}</tr></thead><tbody>`;
  for (const item of items) yield markup`<tr>${cells(item).map((cell) => markup`<td>${cell}</td>`)}</tr>`;
  yield markup`</tbody></table>`;
}

export function* section<Item>(
  title: string,
  ...[headings, items, cells]: Parameters<typeof table<Item>>
): Generator<Markup> {
  if (items.length === 0) return;
  yield markup`<h2>${title} (${grouped(items.length)})</h2>`;
  yield* table(headings, items, cells);
}
