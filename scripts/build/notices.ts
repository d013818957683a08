import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Plugin } from 'vite';

export const NOTICES_FILE = 'THIRD-PARTY-NOTICES.txt';

const OPENPGP_NOTE = `OpenPGP.js is used unmodified, under the GNU Lesser General Public License, version 3 or later, which adds to the
GNU General Public License (https://www.gnu.org/licenses/gpl-3.0.txt). Its source is at
https://github.com/openpgpjs/openpgpjs. To use another version, install it in sigtrail's source and run npm run build.`;

function noticeOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) as Record<
    string,
    string
  >;
  const files = readdirSync(folder)
    .filter((file) => /^(licen[sc]e|copying|notice)/i.test(file))
    .sort();
  const texts = files.map((file) => readFileSync(join(folder, file), 'utf8').replaceAll('\r\n', '\n').trim());
  return [`${name} ${version} (${license})`, ...(name === 'openpgp' ? [OPENPGP_NOTE] : []), ...texts].join('\n\n');
}

/** Learns from the bundler which packages end up in a build, so that the notices cannot fall behind. */
export class Notices {
  private readonly folders = new Set<string>();

  plugin(): Plugin {
    return {
      name: 'third-party-notices',
      generateBundle: (_, bundle) => {
        for (const output of Object.values(bundle)) {
          for (const id of output.type === 'chunk' ? output.moduleIds : []) {
            const folder = /^(.*\/node_modules\/(@[^/]+\/)?[^/]+)\//.exec(id.replace('\0', ''))?.[1];
            if (folder) this.folders.add(folder);
          }
        }
      },
    };
  }

  text(): string {
    const notices = [...new Set([...this.folders].map(noticeOf))].sort();
    const intro = `${readFileSync('LICENSE', 'utf8').trim()}\n\nsigtrail includes the following software.`;
    return `${[intro, ...notices].join(`\n\n${'='.repeat(78)}\n`)}\n`;
  }
}
