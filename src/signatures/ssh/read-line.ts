import type { KeyItem } from '../key-item.ts';
import { checkIssuance } from './credential.ts';
import { bareKeyItem, RESTRICTION, signersLineItem } from './items.ts';
import { importKey } from './key-signature.ts';
import { type KeyLine, readKeyLine, readSignersLine, splitOptions, startsWithKeyType } from './signers-line.ts';
import { Malformed, Unsupported } from './wire.ts';

const LOGIN_OPTION = new RegExp(
  '^(restrict|(no-)?(pty|user-rc|touch-required|verify-required|(agent|port|x11)-forwarding)|' +
    '(command|environment|expiry-time|from|permitlisten|permitopen|tunnel)=.*)$',
  'i',
);
/** How other kinds of file switch a line off. OpenSSH would take each for a principal, and trust the key. */
const DISABLED = /^(\/\/|\/\*|;|--|<!--|rem\s|@?revoked:?\s|["'`]+#)/i;

/** An auditor should hear now, not at the first signature, that a key is damaged. */
async function validated<Line extends KeyLine>(line: Line): Promise<Line> {
  try {
    await importKey(line.credential.key);
    await checkIssuance(line.credential);
  } catch (error) {
    if (!(error instanceof Unsupported)) throw error;
  }
  return line;
}

export async function readBareKey(text: string): Promise<KeyItem> {
  return bareKeyItem(await validated(readKeyLine(text)));
}

function optionsIn(field: string): string[] {
  const options = [''];
  let inQuotes = false;
  for (let at = 0; at < field.length; at++) {
    if (field[at] === '"' && field[at - 1] !== '\\') inQuotes = !inQuotes;
    if (field[at] === ',' && !inQuotes) options.push('');
    else options[options.length - 1] += field[at]!;
  }
  return options;
}

/** Of the options in authorized_keys, only an expiry says anything about signing. */
async function readLoginKey(options: string[], keyText: string): Promise<KeyItem> {
  const expiries = options.flatMap((option) => /^expiry-time=(.*)/i.exec(option)?.[1] ?? []);
  const limits = expiries.map((time) => `valid-before=${time}`).join(',');
  const item = limits
    ? signersLineItem(await validated(readSignersLine(`* ${limits} ${keyText}`)))
    : await readBareKey(keyText);
  if (options.length > expiries.length) item.notes.push('Its login options do not apply to signatures.');
  return item;
}

function splitFirstField(text: string): [field: string, rest: string] {
  try {
    return splitOptions(text);
  } catch {
    return [text, ''];
  }
}

/**
 * One line of an auditor's file: a key alone, a line of authorized_keys, or a signers line. Throws `Malformed`.
 * Unlike OpenSSH, it never reads a restriction as a name and so trusts the key without it.
 */
export async function readAuditorLine(text: string): Promise<KeyItem> {
  if (startsWithKeyType(text) && !startsWithKeyType(splitFirstField(text)[1])) return readBareKey(text);
  if (DISABLED.test(text)) throw new Malformed('it seems to be switched off; start a comment with #');
  const [field, rest] = splitFirstField(text);
  const options = optionsIn(field);
  if (startsWithKeyType(rest) && options.every((option) => LOGIN_OPTION.test(option))) {
    return readLoginKey(options, rest);
  }
  const line = readSignersLine(text);
  if (RESTRICTION.test(line.principals) || field.includes('="')) {
    throw new Malformed('its options stand where its principals should; put an email address or * and a space first');
  }
  return signersLineItem(await validated(line));
}
