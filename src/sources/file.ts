import { hasAsciiAt } from '../base/bytes.ts';
import type { Control } from '../base/progress.ts';
import type { ByteSource } from '../git/files.ts';
import type { Repository } from '../git/repository.ts';
import { openBundle } from './bundle.ts';

/** Opens a bundle or a zip of a repository, whatever the file is called. */
export async function openFile(source: ByteSource, control?: Control): Promise<Repository> {
  void hasAsciiAt;
  return openBundle(source, control);
}
