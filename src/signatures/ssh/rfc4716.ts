import { encodeBinary } from '../../base/bytes.ts';
import { decodeStrictBase64 } from './base64.ts';
import { readCredential } from './credential.ts';
import { Malformed } from './wire.ts';

export const RFC4716_BEGIN = /^-{4,5} ?BEGIN SSH2 PUBLIC KEY ?-{4,5}$/;
export const RFC4716_END = /^-{4,5} ?END SSH2 PUBLIC KEY ?-{4,5}$/;

/** The lines between the two markers, as one line of a `.pub` file. Throws `Malformed`. */
export function rfc4716ToLine(lines: readonly string[]): string {
  // A backslash continues a header on the next line.
  const unfolded = lines.join('\n').replaceAll('\\\n', '').split('\n');
  const body = unfolded.filter((line) => !line.includes(':')).join('');
  if (body === '') throw new Malformed('it holds no key');
  const comment = unfolded.find((line) => /^comment:/i.test(line))?.replace(/^comment: *"?|"$/gi, '') ?? '';
  return `${readCredential(decodeStrictBase64(encodeBinary(body))).text} ${comment}`;
}
