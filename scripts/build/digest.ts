import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** These only show results. Everything else may bear on a fact, and a needless change costs one slower audit. */
const PRESENTATION = /^(ui|views|embed|cli)\//;

/** A digest of the code that parses objects and checks signatures, and of the versions of its libraries. */
export function codeDigest(project = join(import.meta.dirname, '../..')): string {
  const read = (...path: string[]): string => readFileSync(join(project, ...path), 'utf8');
  const sources = readdirSync(join(project, 'src'), { recursive: true, encoding: 'utf8' })
    .map((path) => path.replaceAll('\\', '/'))
    .filter((path) => /\.(ts|js|json)$/.test(path) && !PRESENTATION.test(path))
    .sort();
  // The lock covers indirect dependencies, and the installed versions a build that did not follow it.
  const installed = Object.keys(JSON.parse(read('package.json')).devDependencies).map(
    (name) => `${name}@${JSON.parse(read('node_modules', name, 'package.json')).version}`,
  );
  const parts = [sources.map((path) => [path, read('src', path)]), installed, read('package-lock.json')];
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** For the `define` of every build. */
export function buildConstants(): Record<string, string> {
  return { CODE_DIGEST: JSON.stringify(codeDigest()) };
}
