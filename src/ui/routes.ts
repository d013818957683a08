export const TABS = [
  'overview',
  'commits',
  'tags',
  'signers',
  'chain',
  'journal',
  'keys',
  'rules',
  'scope',
  'export',
  'adopt',
] as const;
export type Tab = (typeof TABS)[number];

/** A view's address: `#/r/<repository>/<tab>/<item>?<params>`. */
export interface Route {
  /** Null on the start page, and where the page's own address names the source. */
  repository: string | null;
  tab: Tab;
  /** What is chosen within the tab, such as a commit. */
  item: string | null;
  params: Record<string, string>;
}

function decode(part: string): string {
  try {
    return decodeURIComponent(part);
  } catch {
    return part;
  }
}

export function parseRoute(hash: string): Route {
  const [path = '', ...query] = hash.replace(/^#\/?/, '').split('?');
  const parts = path.split('/').map(decode);
  const repository = parts[0] === 'r' ? parts.splice(0, 2)[1] || null : null;
  return {
    repository,
    tab: TABS.find((tab) => tab === parts[0]) ?? 'overview',
    item: parts[1] || null,
    params: Object.fromEntries(new URLSearchParams(query.join('?'))),
  };
}

export function formatRoute({ repository, tab, item, params }: Route): string {
  const parts = repository === null ? [] : ['r', repository];
  if (tab !== 'overview' || item !== null) parts.push(tab);
  if (item !== null) parts.push(item);
  const query = new URLSearchParams(Object.entries(params).filter(([, value]) => value !== '')).toString();
  return `#/${parts.map(encodeURIComponent).join('/')}${query ? `?${query}` : ''}`;
}
