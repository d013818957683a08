import { SigtrailError } from '../../base/errors.ts';
import { utcTime } from '../../base/wording.ts';
import { emptyRepository } from '../remote/failures.ts';

export const OTHER_WAYS = 'A bundle, or a clone (in the page, through a proxy), does not need the API.';

/** The API has nothing at that path. Asking for something else may still work. */
export class NotThere extends SigtrailError {}

/** When `Retry-After` lets us ask again, in milliseconds since 1970. It gives seconds or a date. */
export function retryTime(headers: Headers): number | null {
  const text = headers.get('retry-after')?.trim() ?? '';
  const time = /^\d+$/.test(text) ? Date.now() + Number(text) * 1000 : Date.parse(text);
  return Number.isNaN(time) ? null : time;
}

export function allowanceSpent(host: string, returnsAt: number | null, hasToken: boolean): SigtrailError {
  const when = returnsAt === null ? 'within the hour' : `at ${utcTime(Math.ceil(returnsAt / 1000))}`;
  return new SigtrailError(
    'allowance-spent',
    `The allowance of requests to ${host} is spent, and returns ${when}.`,
    `Go on then${hasToken ? '' : ', or now with a token'}. ${OTHER_WAYS}`,
  );
}

export function unreadableAnswer(host: string): SigtrailError {
  const message = `${host} answered with something other than what GitHub's API gives.`;
  return new SigtrailError('damaged-source', message, `Check the API's address. ${OTHER_WAYS}`);
}

export function explainRefusal(status: number, headers: Headers, host: string, hasToken: boolean): SigtrailError {
  if (status === 429 || (status === 403 && headers.get('x-ratelimit-remaining') === '0')) {
    return allowanceSpent(host, Number(headers.get('x-ratelimit-reset')) * 1000 || null, hasToken);
  }
  if (status === 401 || status === 403) {
    const hint = 'Give a current token that may read the contents of this repository.';
    return hasToken
      ? new SigtrailError('credentials-refused', `${host} refused the token (HTTP ${status}).`, hint)
      : new SigtrailError('credentials-needed', `${host} wants a token for this (HTTP ${status}).`, hint);
  }
  if (status === 409) return emptyRepository(host);
  if ([404, 410, 422, 451].includes(status)) {
    const hint = `Check the address. A private repository needs a token${hasToken ? ' that may read it' : ''}.`;
    return new NotThere('not-found', `${host} does not have it (HTTP ${status}).`, hint);
  }
  return new SigtrailError('network', `${host} answered with an error (HTTP ${status}).`, 'Try again later.');
}
