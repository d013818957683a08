import { decodeBinary, decodeUtf8, encodeBinary, encodeUtf8 } from '../base/bytes.ts';
import { SigtrailError } from '../base/errors.ts';
import { compileGlob } from '../git/glob.ts';

// Paths are compared with one character a byte, as git compares them.

export function shownPath(path: string): string {
  return decodeUtf8(encodeBinary(path));
}

/** The folders that hold a path, innermost first. */
export function* foldersAbove(path: string): Generator<string, void> {
  for (let at = path.lastIndexOf('/'); at > 0; at = path.lastIndexOf('/', at - 1)) yield path.slice(0, at);
}

/** A glob from the top, in git's dialect; one that ends in `/` is all that a folder holds. Throws if it is malformed. */
export function compileException(glob: string): (path: string) => boolean {
  const pattern = glob.replace(/^\.?\//, '').replace(/\/$/, '/**');
  const matches = pattern === '' ? null : compileGlob(decodeBinary(encodeUtf8(pattern)));
  if (matches) return matches;
  const hint = 'Give a path from the top of the files, such as configure, m4/*.m4 or **/Makefile.in.';
  throw new SigtrailError('bad-argument', `"${glob}" is no glob that can excuse a file.`, hint);
}
