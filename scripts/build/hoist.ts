import type { Plugin } from 'vite';

/**
 * Makes each chunk name the imports of its imports too. A page preloads those, but a worker would learn of each a round
 * trip later. They go last, so the modules run in the same order.
 */
export function hoistImports(): Plugin {
  return {
    name: 'hoist-imports',
    renderChunk(code, chunk, _options, { chunks }) {
      const reached = new Set(chunk.imports);
      for (const name of reached) for (const next of chunks[name]?.imports ?? []) reached.add(next);
      const indirect = [...reached].filter((name) => name !== chunk.fileName && !chunk.imports.includes(name));
      return code + indirect.map((name) => `\nimport "./${name.split('/').at(-1)}";`).join('');
    },
  };
}
