import { type Bytes, decodeBinary, hasAsciiAt } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import type { Control } from '../base/progress.ts';
import { looksLikeBundle, MAKE_BUNDLE } from '../git/bundle.ts';
import type { ByteSource } from '../git/files.ts';
import type { Repository } from '../git/repository.ts';
import { openBundle } from './bundle.ts';
import { openFolder } from './folder.ts';
import { Folder } from './folder/folder.ts';
import { locateRepository } from './folder/locate.ts';
import { zipTree } from './zip.ts';

const START_BYTES = 512;

/** What people give by mistake, so that the message can say what the file is. */
function describe(start: Bytes): string {
  if (start.length === 0) return 'The file is empty.';
  if (hasAsciiAt(start, 0, 'PACK')) return 'The file is a git pack, which has objects but no branches or tags.';
  if (hasAsciiAt(start, 0, '\x1f\x8b') || hasAsciiAt(start, 257, 'ustar')) {
    return 'The file is a tar or gzip archive, which must be unpacked first.';
  }
  if (hasAsciiAt(start, 0, 'version https://git-lfs'))
    return 'The file is a Git LFS pointer, not the file it points to.';
  if (/^\s*<(!doctype|html)/i.test(decodeBinary(start))) return 'The file is a web page, such as a sign-in page.';
  return 'The file is neither a git bundle nor a zip of a repository.';
}

async function openZip(source: ByteSource, control?: Control): Promise<Repository> {
  const tree = await zipTree(source);
  if (await locateRepository(new Folder(tree))) return openFolder(tree, control);
  throw new SigtrailError(
    'not-a-repository',
    'The zip file has no .git folder, so it holds no history. “Download ZIP” on GitHub and similar sites leaves it out.',
    `Clone the repository, then zip the folder with its .git, or make a bundle in it with: ${MAKE_BUNDLE}`,
  );
}

/** Opens a bundle or a zip of a repository, whatever the file is called. */
export async function openFile(source: ByteSource, control?: Control): Promise<Repository> {
  const start = await source.read(0, Math.min(START_BYTES, source.size));
  if (looksLikeBundle(start)) return openBundle(source, control);
  if (hasAsciiAt(start, 0, 'PK\x03\x04') || hasAsciiAt(start, 0, 'PK\x05\x06')) return openZip(source, control);
  const hint = `Open the repository's folder, or make a bundle in it with: ${MAKE_BUNDLE}`;
  throw new SigtrailError('not-a-repository', describe(start), hint);
}
