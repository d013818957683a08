const FORBIDDEN = /[\0- \x7f~^:?*[\\]|\.\.|@\{|\/[/.]|\.lock(\/|$)|[/.]$/;

/** Whether `git check-ref-format` accepts this as the full name of a ref under `refs/`. */
export function isRefName(name: string): boolean {
  return name.startsWith('refs/') && !FORBIDDEN.test(name);
}
