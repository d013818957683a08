import type { Bytes } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import type { Control } from '../../base/progress.ts';
import { type Address, basicAuthorization, throughProxy } from './address.ts';
import { ChunkReader } from './chunk-reader.ts';
import {
  cutOff,
  explainNoAnswer,
  explainStatus,
  REASON_BYTES,
  reasonIn,
  redirectedWithCredentials,
  stalled,
} from './failures.ts';

/** git's servers send a keep-alive every few seconds while they pack, so this much silence is a stall. */
const STALL_SECONDS = 60;

type Transport = (url: URL, init: RequestInit) => Promise<Response>;

let transport: Transport = (url, init) => fetch(url, init);

/** For the command, which must see to what a browser does by itself, such as proxies. */
export function useTransport(replacement: Transport): void {
  transport = replacement;
}

export interface RequestOptions {
  /** Makes it a POST. */
  body?: Bytes;
  headers?: Record<string, string>;
  /** Whether the page's own host gets its cookies, as a site behind a sign-in needs for its files. */
  ownCookies?: boolean;
}

export interface Answer {
  /** Where the answer came from, after redirects. Through a proxy, it is an address of the proxy. */
  url: URL;
  redirected: boolean;
  /** Null if the length is unknown. */
  size: number | null;
  /** Leaving the loop early closes the connection. */
  chunks: AsyncGenerator<Bytes>;
}

/** Waits for the network, but not for ever. */
async function unlessStalled<Result>(waiting: Promise<Result>, stall: AbortController): Promise<Result> {
  const timer = setTimeout(() => stall.abort(), STALL_SECONDS * 1000);
  try {
    return await waiting;
  } finally {
    clearTimeout(timer);
  }
}

async function* chunksOf(
  response: Response,
  url: URL,
  stall: AbortController,
  control: Control,
): AsyncGenerator<Bytes> {
  const reader = response.body?.getReader();
  try {
    while (reader) {
      const { done, value } = await unlessStalled(reader.read(), stall);
      if (done) return;
      yield value;
    }
  } catch {
    control.signal?.throwIfAborted();
    throw stall.signal.aborted ? stalled(url, STALL_SECONDS) : cutOff(url);
  } finally {
    stall.abort();
  }
}

function send(address: Address, target: URL, options: RequestOptions, signal: AbortSignal): Promise<Response> {
  const { credentials, proxy } = address;
  return transport(target, {
    method: options.body ? 'POST' : 'GET',
    body: options.body,
    headers: { ...options.headers, ...(credentials && { authorization: basicAuthorization(credentials) }) },
    // fetch drops the authorization when a redirect leaves the origin. Behind a proxy, all hosts share one origin.
    redirect: credentials && proxy ? 'manual' : 'follow',
    credentials: options.ownCookies && !credentials ? 'same-origin' : 'omit',
    referrerPolicy: 'no-referrer',
    // An old copy would hide a newer commit or revocation, and a private one must not stay in the browser's cache.
    cache: 'no-store',
    signal,
  });
}

/** An answer of any status. Its `chunks` must be read, or `close` called. */
export interface Exchange extends Answer {
  response: Pick<Response, 'status' | 'headers' | 'type'>;
  close(): void;
}

/** Throws a `SigtrailError` only if no answer comes. */
export async function exchange(address: Address, options: RequestOptions, control: Control): Promise<Exchange> {
  const target = throughProxy(address.url, address.proxy);
  const stall = new AbortController();
  const signal = AbortSignal.any(control.signal ? [stall.signal, control.signal] : [stall.signal]);
  const response = await unlessStalled(send(address, target, options, signal), stall).catch(async (error: unknown) => {
    control.signal?.throwIfAborted();
    if (stall.signal.aborted) throw stalled(target, STALL_SECONDS);
    throw error instanceof SigtrailError ? error : await explainNoAnswer(target, error);
  });
  const url = response.redirected ? new URL(response.url) : target;
  // The length of a compressed answer is not that of what we read.
  const length = response.headers.has('content-encoding') ? 0 : Number(response.headers.get('content-length'));
  const size = Number.isSafeInteger(length) && length > 0 ? length : null;
  const chunks = chunksOf(response, url, stall, control);
  return { url, redirected: response.redirected, size, chunks, response, close: () => stall.abort() };
}

/** As git does, passes on a refusal in plain text, and no page. */
async function readReason(type: string | null, chunks: Answer['chunks']): Promise<string> {
  if (!/^(text\/plain|application\/x-git-)/i.test(type ?? '')) return '';
  return new ChunkReader(chunks).peek(REASON_BYTES).then(reasonIn, () => '');
}

/** A successful answer, or a `SigtrailError` that says why there is none. */
export async function request(address: Address, options: RequestOptions, control: Control): Promise<Answer> {
  const { response, close, ...answer } = await exchange(address, options, control);
  if (response.status === 200) return answer;
  const reason = await readReason(response.headers.get('content-type'), answer.chunks).finally(close);
  control.signal?.throwIfAborted();
  const { url } = answer;
  const movedAway = url.origin !== throughProxy(address.url, address.proxy).origin;
  const isRedirect = response.type === 'opaqueredirect' || (response.status >= 300 && response.status < 400);
  if (address.credentials && (isRedirect || (movedAway && response.status === 401))) {
    throw redirectedWithCredentials(address.url);
  }
  const signedIn = address.credentials !== null && !movedAway;
  throw explainStatus(response.status, movedAway ? url : address.url, signedIn, reason);
}
