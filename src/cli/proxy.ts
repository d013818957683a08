import { BlockList, isIP } from 'node:net';
import { SigtrailError } from '../base/errors.ts';

type Environment = Record<string, string | undefined>;

export interface Proxy {
  /** The variable that names it. */
  variable: string;
  url: URL;
}

/** In git's order. `HTTP_PROXY` is not among them, since a CGI server lets its clients set that. */
const VARIABLES: Record<string, string[]> = {
  'http:': ['http_proxy', 'all_proxy', 'ALL_PROXY'],
  'https:': ['https_proxy', 'HTTPS_PROXY', 'all_proxy', 'ALL_PROXY'],
};

export function namesProxy(env: Environment): boolean {
  return Object.values(VARIABLES).some((names) => names.some((name) => env[name]));
}

function isInSubnet(host: string, entry: string): boolean {
  const [address = '', bits] = entry.split('/');
  if (isIP(address) !== isIP(host)) return false;
  const [family, most] = isIP(host) === 4 ? (['ipv4', 32] as const) : (['ipv6', 128] as const);
  if (bits !== undefined && !(/^\d+$/.test(bits) && Number(bits) <= most)) return false;
  const subnet = new BlockList();
  subnet.addSubnet(address, Number(bits ?? most), family);
  return subnet.check(host, family);
}

/** curl's rule, and so git's: a name covers its subdomains, and an address may have a prefix length. */
function isExempt({ hostname }: URL, list: string): boolean {
  const plain = (name: string): string => name.toLowerCase().replace(/^\*?\.|\.$|[[\]]/g, '');
  const host = plain(hostname);
  return list
    .split(/[\s,]+/)
    .map(plain)
    .some((entry) => entry === '*' || (isIP(host) ? isInSubnet(host, entry) : `.${host}`.endsWith(`.${entry}`)));
}

/** Null if the request goes direct. A proxy that cannot be used is an error, as going round it could leak the request. */
export function proxyFor(target: URL, env: Environment): Proxy | null {
  const variable = VARIABLES[target.protocol]?.find((name) => env[name]);
  if (!variable || isExempt(target, env.no_proxy || env.NO_PROXY || '')) return null;
  const text = env[variable]!.includes('://') ? env[variable]! : `http://${env[variable]}`;
  const url = URL.canParse(text) ? new URL(text) : null;
  if (url?.protocol === 'http:' || url?.protocol === 'https:') return { variable, url };
  // The value is not repeated, as it may hold a password.
  throw new SigtrailError(
    'bad-argument',
    `${variable} does not name an http or https proxy, and sigtrail can use no other kind.`,
    'Change it, add the host to no_proxy, or clone with git and name the folder.',
  );
}
