import { type Bytes, concatBytes, decodeUtf8 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { LIMITS } from '../../base/limits.ts';
import type { Control } from '../../base/progress.ts';
import { type Exchange, exchange } from '../remote/http.ts';
import type { GithubAddress } from './address.ts';
import { allowanceSpent, explainRefusal, OTHER_WAYS, retryTime, unreadableAnswer } from './refusals.ts';

/** The longest `Retry-After` that is waited out, and how often for one request. */
const LONGEST_WAIT_MILLISECONDS = 60_000;
const MOST_WAITS = 3;

export interface ApiAnswer {
  json: unknown;
  /** The path of the next page, if there is one. */
  next: string | null;
  lastPage: number | null;
}

/** What the API last said of the requests that it allows. */
export interface Allowance {
  left: number;
  /** Seconds since 1970. */
  returnsAt: number;
}

function pause(milliseconds: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener('abort', end);
  });
}

/** Only a link's query is used, so it can lead neither a request nor the token anywhere else. */
function linkedQuery(headers: Headers, relation: string): string | null {
  const link = (headers.get('link') ?? '').split(/,\s*(?=<)/).find((part) => part.includes(`rel="${relation}"`));
  return link === undefined ? null : (/\?[^>#]*/.exec(link)?.[0] ?? '');
}

function checkedToken(token: string | null): string | null {
  if (token === null || /^[!-~]*$/.test(token.trim())) return token?.trim() || null;
  throw new SigtrailError('bad-argument', 'The token holds a character that no token has.', 'Copy it again.');
}

/** Asks GitHub's REST API about one repository. Every failure is a `SigtrailError`. */
export class ApiClient {
  /** That of the work under way. */
  control: Control = {};
  requests = 0;
  allowance: Allowance | null = null;
  readonly host: string;
  private token: string | null = null;
  private repositoryUrl: string;
  private notBefore = 0;
  private bytes = 0;

  constructor(
    readonly address: Pick<GithubAddress, 'api' | 'owner' | 'name'>,
    token: string | null,
  ) {
    this.useToken(token);
    this.host = new URL(address.api).host;
    this.repositoryUrl = `${address.api}/repos/${address.owner}/${address.name}`;
  }

  get hasToken(): boolean {
    return this.token !== null;
  }

  useToken(given: string | null): void {
    const token = checkedToken(given);
    // Each token has an allowance of its own.
    if (token !== this.token) [this.token, this.notBefore, this.allowance] = [token, 0, null];
  }

  /** `path` goes after the repository's own. */
  async get(path: string): Promise<ApiAnswer> {
    const answer = await this.ask(new URL(this.repositoryUrl + path));
    // A renamed repository would cost a redirect with each request.
    if (path === '' && answer.redirected) this.repositoryUrl = answer.url.origin + answer.url.pathname;
    const [next, last] = ['next', 'last'].map((relation) => linkedQuery(answer.response.headers, relation));
    return {
      json: await this.jsonOf(answer),
      next: typeof next === 'string' ? path.split('?')[0] + next : null,
      lastPage: Number(new URLSearchParams(last ?? '').get('page')) || null,
    };
  }

  async getOfUser(login: string, path: string): Promise<unknown> {
    return this.jsonOf(await this.ask(new URL(`${this.address.api}/users/${encodeURIComponent(login)}${path}`)));
  }

  private async ask(url: URL): Promise<Exchange> {
    const { hasToken } = this;
    const sent = { accept: 'application/vnd.github+json', ...(hasToken && { authorization: `Bearer ${this.token}` }) };
    for (let waits = 0; ; waits++) {
      const wait = this.notBefore - Date.now();
      if (wait > LONGEST_WAIT_MILLISECONDS || waits > MOST_WAITS) {
        throw allowanceSpent(this.host, this.notBefore, hasToken);
      }
      if (wait > 0) await pause(wait, this.control.signal);
      this.control.signal?.throwIfAborted();
      this.requests++;
      const answer = await exchange({ url, credentials: null, proxy: null }, { headers: sent }, this.control);
      // The token has stayed behind: a redirect to another origin drops it.
      if (answer.url.origin !== url.origin) {
        answer.close();
        throw new SigtrailError('network', `${this.host} redirects to another host.`, "Check the API's address.");
      }
      const { status, headers } = answer.response;
      this.noteAllowance(headers);
      if (status === 200) return answer;
      answer.close();
      const retryAt = [403, 429, 503].includes(status) ? retryTime(headers) : null;
      if (retryAt === null) throw explainRefusal(status, headers, this.host, hasToken);
      this.notBefore = retryAt;
    }
  }

  private noteAllowance(headers: Headers): void {
    const [left = '', returnsAt = ''] = ['remaining', 'reset'].map((name) => headers.get(`x-ratelimit-${name}`) ?? '');
    if (/^\d+ \d+$/.test(`${left} ${returnsAt}`)) this.allowance = { left: Number(left), returnsAt: Number(returnsAt) };
  }

  private async jsonOf({ chunks }: Exchange): Promise<unknown> {
    const parts: Bytes[] = [];
    let size = 0;
    for await (const chunk of chunks) {
      if ((size += chunk.length) > LIMITS.refListBytes) {
        const message = `An answer of ${this.host} is over the limit of ${LIMITS.refListBytes >> 20} MiB.`;
        throw new SigtrailError('limit-exceeded', message, OTHER_WAYS);
      }
      parts.push(chunk);
      this.control.onProgress?.({ phase: 'downloading', done: (this.bytes += chunk.length), total: null });
    }
    try {
      return JSON.parse(decodeUtf8(concatBytes(parts)));
    } catch {
      throw unreadableAnswer(this.host);
    }
  }
}
