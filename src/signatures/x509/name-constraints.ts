import { foldCase, type GeneralName } from './names.ts';

export interface NameConstraints {
  permitted: GeneralName[];
  excluded: GeneralName[];
}

const HOST = /^[a-z0-9_*-]+(\.[a-z0-9_-]+)*$/;
const URI_HOST = /^[a-z][a-z0-9+.-]*:\/\/(?:[^/?#@\\]*@)?([^/?#:@]+)(?::\d*)?(?:[/?#]|$)/;

/** For emails and URIs, "example.com" is that host alone, and ".example.com" is everything below it. */
function hostWithin(host: string, base: string): boolean {
  return base === '' || (base.startsWith('.') ? host.endsWith(base) : host === base);
}

/** Null where the two cannot be compared. Emails ignore case, as they do when held against the committer's. */
function isWithin(name: GeneralName, subtree: GeneralName): boolean | null {
  if (name.form === 'directory' && subtree.form === 'directory') {
    return subtree.components.every((component, at) => name.components[at] === component);
  }
  const [text, base] = [foldCase(name.text), foldCase(subtree.text)];
  switch (name.form) {
    case 'email': {
      const host = text.slice(text.indexOf('@') + 1);
      if (host === text || !HOST.test(host)) return null;
      return base.indexOf('@') > 0 ? text === base : hostWithin(host, base.replace(/^@/, ''));
    }
    case 'dns':
      return HOST.test(text) ? hostWithin(text, base) || text.endsWith(`.${base}`) : null;
    case 'uri': {
      const host = URI_HOST.exec(text)?.[1] ?? '';
      return HOST.test(host) ? hostWithin(host, base) : null;
    }
    default:
      return null;
  }
}

/** The first name that the constraints rule out (RFC 5280, 4.2.1.10). One that cannot be compared is ruled out. */
export function forbiddenName(names: readonly GeneralName[], constraints: NameConstraints): GeneralName | undefined {
  return names.find((name) => {
    const compare = (subtrees: GeneralName[]): (boolean | null)[] =>
      subtrees.filter(({ form }) => form === name.form).map((subtree) => isWithin(name, subtree));
    const permitted = compare(constraints.permitted);
    if (permitted.length > 0 && !permitted.includes(true)) return true;
    return compare(constraints.excluded).some((within) => within !== false);
  });
}
