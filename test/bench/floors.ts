// Builds that do only a part of an audit's work, to show how much of a target is left for the rest.
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleScript } from '../../scripts/build/script.ts';
import { saved } from '../fixtures/command.ts';
import { scratch } from '../fixtures/git.ts';
import { DIST } from '../fixtures/static-server.ts';

const STARTER = `<script>new Worker('worker.js' + location.search).onmessage = ({ data }) =>
  dispatchEvent(new CustomEvent('sigtrail:report', { detail: data }));</script>`;

/** A build's folder whose page only starts this worker, and reports what it sends. */
function buildAround(worker) {
  const build = scratch();
  const app = join(build, 'app');
  mkdirSync(app);
  saved('index.html', `<!doctype html>${STARTER}`, app);
  saved('worker.js', worker, app);
  return build;
}

/** One script, without the code that is loaded on demand for anything but this format. */
async function buildOf(entry, format) {
  const needed = { ssh: /ssh\/index|allowed-signers/, openpgp: /openpgp\/index|guix\.ts/ }[format];
  const withoutOthers = {
    name: 'without-others',
    enforce: 'pre',
    transform: (code, id) =>
      id.includes('/node_modules/')
        ? null
        : code.replace(/(?<!typeof )import\('(.+?)'\)/g, (call, path) =>
            needed.test(path) ? call : `Promise.reject(new Error('${path} was left out.'))`,
          ),
  };
  return buildAround((await bundleScript(entry, { plugins: [withoutOthers] })).script);
}

/** Its page does only what any must: download the source and store it. */
export const emptyBuild = () => buildOf('test/bench/storing-worker.ts', 'ssh');

/** Its page also hashes the objects and checks the signatures, and counts those that are `good`. */
export const checkingBuild = (format) => buildOf('test/bench/checking-worker.ts', format);

/** Its page runs the audit, and gets the report. */
export const auditingBuild = (format) => buildOf('test/bench/auditing-worker.ts', format);

/** The same worker, while the real page loads its style and shared scripts. Nothing is drawn. */
export function besidePage(lesser) {
  const build = scratch();
  const app = join(build, 'app');
  cpSync(join(DIST, 'app'), app, { recursive: true });
  cpSync(join(lesser, 'app/worker.js'), join(app, 'worker.js'));
  const html = readFileSync(join(app, 'index.html'), 'utf8');
  const [, entry] = /<script type="module"[^>]* src="([^"]+)"/.exec(html);
  const imports = [...html.matchAll(/rel="modulepreload"[^>]* href="([^"]+)"/g)].map(
    ([, path]) => `import '../${path}';`,
  );
  saved(entry, imports.join(''), app);
  const bare = html.replace(/<link rel="manifest"[^>]*>|<meta http-equiv[^>]*>/g, '');
  saved('index.html', bare.replace(/<script>.*<\/script>/, STARTER), app);
  return build;
}
