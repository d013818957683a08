/** Where a repository keeps a key file. */
export interface KeyPlace {
  /** The ref that leads to it: a full name, `HEAD` or an object id. */
  ref: string;
  /** Null for a blob that is tagged directly. */
  path: string | null;
}

export function describePlace({ ref, path }: KeyPlace): string {
  const name = ref.replace(/^refs\/(heads|tags|remotes)\//, '');
  return path === null ? `the tag ${name}` : `${path} in ${name}`;
}
