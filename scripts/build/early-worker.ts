import { basename } from 'node:path';
import type { Plugin, Rolldown } from 'vite';

/** To the page's build, a worker's chunks are assets. */
function workerChunk(bundle: Rolldown.OutputBundle, name: string): Rolldown.OutputAsset {
  const pattern = new RegExp(`^assets/${name}-[\\w-]{8}\\.js$`);
  const found = Object.values(bundle).filter((file) => file.type === 'asset' && pattern.test(file.fileName));
  if (found.length !== 1) throw new Error(`The worker has ${found.length} chunks named ${name}.`);
  return found[0] as Rolldown.OutputAsset;
}

/** The worker's own script, but with an audit's code among its imports. Its hash covers that code's too. */
function eagerScript(bundle: Rolldown.OutputBundle): { fileName: string; source: string } {
  const { fileName, source } = workerChunk(bundle, 'audit');
  const core = basename(workerChunk(bundle, 'core').fileName);
  return { fileName: fileName.replace('audit-', 'eager-'), source: `${source}import "./${core}";` };
}

/** `src/engine/spawn.ts` takes this worker over, and says why its address needs a query. */
function starter(script: string): string {
  return `if (location.search) {
    const query = navigator.serviceWorker?.controller ? '?' + crypto.randomUUID() : '';
    self.earlyWorker = new Worker('./${script}' + query, { type: 'module', name: 'repository' });
    earlyWorker.onerror = () => delete self.earlyWorker;
  }`.replace(/\n */g, '');
}

/** A page whose address has a query starts its repository worker from its HTML, so that both load side by side. */
export function earlyWorker(): Plugin {
  return {
    name: 'early-worker',
    apply: 'build',
    generateBundle(_options, bundle) {
      this.emitFile({ type: 'asset', ...eagerScript(bundle) });
    },
    transformIndexHtml: (html, { bundle }) =>
      html.replace('<title>', (title) => `<script>${starter(eagerScript(bundle!).fileName)}</script>\n    ${title}`),
  };
}
