const FORBIDDEN = /[\0- \x7f~^:?*[\\]|\.\.|@\{|\/[/.]|\.lock(\/|$)|[/.]$/;

/** How `decodeName` spells a byte that is not UTF-8. */
const STRAY_BYTE = /\\x[89a-f][0-9a-f]/g;

/** Whether `git check-ref-format` accepts this as the full name of a ref under `refs/`. */
export function isRefName(name: string): boolean {
  return name.startsWith('refs/') && !FORBIDDEN.test(name.replace(STRAY_BYTE, '_'));
}
