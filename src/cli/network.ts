import type { Dispatcher } from 'undici';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { VERSION } from '../base/version.ts';
import { visible } from '../base/wording.ts';
import { basicAuthorization, decodePart } from '../sources/remote/address.ts';
import { useTransport } from '../sources/remote/http.ts';
import { namesProxy, type Proxy, proxyFor } from './proxy.ts';

/** Some hosts serve git's protocol only to an agent whose name starts so. */
const USER_AGENT = `git/2.0 (sigtrail/${VERSION})`;

const agents = new Map<string, Dispatcher>();

function proxyFailed({ variable, url }: Proxy, target: URL, error: unknown): SigtrailError {
  let cause = error;
  while (cause instanceof Error && cause.cause instanceof Error) cause = cause.cause;
  return new SigtrailError(
    'network',
    `${target.host} could not be reached through the proxy ${url.host} (${visible(messageOf(cause))}).`,
    `Check ${variable}, or add the host to no_proxy.`,
  );
}

/** Node's own fetch knows no proxies. The choice is made for each request, since a redirect may lead to another host. */
async function fetchByProxy(url: URL, init: RequestInit): Promise<Response> {
  const { Agent, Dispatcher, fetch, ProxyAgent } = await import('undici');
  let [target, proxy] = [url, proxyFor(url, process.env)];
  function newAgent(via: URL | undefined): Dispatcher {
    if (!via) return new Agent();
    const credentials = { username: decodePart(via.username), password: decodePart(via.password) };
    const token = via.username ? basicAuthorization(credentials) : undefined;
    return new ProxyAgent({ uri: via.origin, token, proxyTunnel: false });
  }
  const dispatcher = new Dispatcher();
  dispatcher.dispatch = (options, handler) => {
    proxy = proxyFor((target = new URL(options.origin!)), process.env);
    const key = proxy?.url.href ?? '';
    if (!agents.has(key)) agents.set(key, newAgent(proxy?.url));
    return agents.get(key)!.dispatch(options, handler);
  };
  try {
    return (await fetch(url, { ...(init as object), dispatcher })) as unknown as Response;
  } catch (error) {
    throw proxy ? proxyFailed(proxy, target, error) : error;
  }
}

/** Makes requests go out as git's do: under its name, and through the environment's proxies. */
export function useGitsNetwork(): void {
  useTransport((url, init) => {
    const named = { ...init, headers: { 'user-agent': USER_AGENT, ...init.headers } };
    return namesProxy(process.env) ? fetchByProxy(url, named) : fetch(url, named);
  });
}
