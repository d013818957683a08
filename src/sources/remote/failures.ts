import { type Bytes, decodeUtf8 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { visible } from '../../base/wording.ts';

const BUNDLE_HINT = 'Use a proxy that you choose, or make a bundle with git and open that.';
const PROBE_MILLISECONDS = 5000;
export const REASON_BYTES = 500;

function isLoopback({ hostname }: URL): boolean {
  return /^(?:127(?:\.\d+){3}|\[::1\]|(?:.+\.)?localhost)$/.test(hostname);
}

/** A browser hides why a request failed. One whose answer we do not ask to read still shows if the host is there. */
async function answersAtAll(url: URL): Promise<boolean> {
  const signal = AbortSignal.timeout(PROBE_MILLISECONDS);
  const options = { method: 'HEAD', mode: 'no-cors', credentials: 'omit', referrerPolicy: 'no-referrer' } as const;
  const [probe] = await Promise.allSettled([fetch(url, { ...options, cache: 'no-store', signal })]);
  return probe.status === 'fulfilled';
}

/** Why no answer came from `url`, as far as the platform lets us tell. */
export async function explainNoAnswer(url: URL, error: unknown): Promise<SigtrailError> {
  if (typeof location === 'undefined') {
    const cause = error instanceof Error && error.cause instanceof Error ? ` (${error.cause.message})` : '';
    return new SigtrailError(
      'network',
      `${url.host} could not be reached${cause}.`,
      'Check the address and the network.',
    );
  }
  if (location.origin.startsWith('https:') && url.protocol === 'http:' && !isLoopback(url)) {
    return new SigtrailError(
      'network',
      `A page that is served over https may not read from ${url.host} over plain http.`,
      'Use its https address, or make a bundle with git and open that.',
    );
  }
  if (await answersAtAll(url)) {
    const message = `${url.host} answers, but does not let web pages read from it (it sends no CORS headers).`;
    return new SigtrailError('cors', message, BUNDLE_HINT);
  }
  if (!navigator.onLine) {
    return new SigtrailError(
      'network',
      `This browser is offline, so ${url.host} cannot be reached.`,
      'Connect and try again. Stored repositories, bundles and folders work offline.',
    );
  }
  return new SigtrailError(
    'network',
    `${url.host} could not be reached.`,
    'Check the address and the network. If git can reach it, make a bundle with git and open that.',
  );
}

export function stalled(url: URL, seconds: number): SigtrailError {
  return new SigtrailError('network', `${url.host} sent nothing for ${seconds} seconds.`, 'Try again later.');
}

export function cutOff(url: URL): SigtrailError {
  return new SigtrailError('network', `The connection to ${url.host} was cut off before the end.`, 'Try again.');
}

export function redirectedWithCredentials(url: URL): SigtrailError {
  return new SigtrailError(
    'network',
    `${url.host} redirects elsewhere. Credentials do not follow a redirect.`,
    'Give the address that it redirects to. That one often ends in .git.',
  );
}

/** The server answered, but not with what was asked for. */
export class StatusError extends SigtrailError {}

export function emptyRepository(host: string): SigtrailError {
  const message = `The repository at ${host} is empty: it has no branches or tags.`;
  return new SigtrailError('empty-repository', message, 'Check the address, or push to it first.');
}

/** A server's own words, as one line of text. */
export function reasonIn(bytes: Bytes): string {
  const text = decodeUtf8(bytes.subarray(0, REASON_BYTES));
  return visible(
    text
      .replace(/^[0-9a-f]{4}ERR /, '')
      .replace(/[ \t\r\n]+/g, ' ')
      .trim(),
  );
}

/** `url` is where the answer came from, `signedIn` whether credentials got there, and `reason` what the server said. */
export function explainStatus(status: number, url: URL, signedIn: boolean, reason = ''): SigtrailError {
  const says = reason && ` It says: ${reason}`;
  // Azure DevOps answers 203 with its sign-in page.
  if ([401, 403, 203].includes(status)) {
    if (signedIn) {
      const message = `${url.host} refused the user name and password or token (HTTP ${status}).${says}`;
      return new StatusError('credentials-refused', message, 'Check that the token is current and may read this.');
    }
    const message = `${url.host} does not let this be read without signing in (HTTP ${status}).${says}`;
    return new StatusError('credentials-needed', message, 'Give a user name and a password or token.');
  }
  if (status === 404 || status === 410) {
    return new StatusError(
      'not-found',
      `${url.host} has nothing at that address (HTTP ${status}).${says}`,
      'Check the address. Some hosts also say this of a private repository, until you sign in.',
    );
  }
  return new StatusError('network', `${url.host} answered with an error (HTTP ${status}).${says}`, 'Try again later.');
}

/** `start` is how the answer begins. */
export function notARepository(start: string, url: URL): SigtrailError {
  const what = /<(?:!doctype|html|head|body)/i.test(start) ? 'a web page' : 'something else';
  return new SigtrailError(
    'not-a-repository',
    `That address at ${url.host} leads to ${what}, not to a git repository, a bundle or a zip.`,
    'Use the address that "git clone" takes. If the host wants you to sign in, give a user name and a token.',
  );
}
