import { encodeBinary } from '../../base/bytes.ts';
import { decodeStrictBase64 } from './base64.ts';
import { type Credential, readCredential } from './credential.ts';
import { keyTypeNamed } from './public-key.ts';
import { NO_OPTIONS, readSignerOptions, type SignerOptions } from './signers-options.ts';
import { causeOf, Malformed, quoted } from './wire.ts';

// All text here is one character a byte.

export interface KeyLine {
  credential: Credential;
  comment: string;
}

export interface SignersLine extends KeyLine {
  /** A pattern list, without its quotes. */
  principals: string;
  options: SignerOptions;
  /** The options as they were written. */
  optionsText: string;
}

function firstWord(text: string): string {
  return /^[^ \t\r]*/.exec(text)![0];
}

function skipBlanks(text: string): string {
  return text.replace(/^[ \t]+/, '');
}

export function startsWithKeyType(text: string): boolean {
  return keyTypeNamed(firstWord(text)) !== undefined;
}

/** Reads "type base64 comment". Throws `Malformed`. */
export function readKeyLine(text: string): KeyLine {
  const name = firstWord(text);
  const type = keyTypeNamed(name);
  if (name === '') throw new Malformed('it has no key');
  if (!type) throw new Malformed(`${quoted(name)} stands where a key type such as ssh-ed25519 should`);
  const rest = skipBlanks(text.slice(name.length));
  const base64 = firstWord(rest);
  if (base64 === '') throw new Malformed('the key is missing after its type');
  let credential: Credential;
  try {
    credential = readCredential(decodeStrictBase64(encodeBinary(base64)));
  } catch (error) {
    throw new Malformed(`its key cannot be read (${causeOf(error)})`);
  }
  if (credential.key.type !== type.plain || (credential.certificate !== null) !== type.certified) {
    throw new Malformed(`it says ${name}, but its key is of type ${firstWord(credential.text)}`);
  }
  return { credential, comment: skipBlanks(rest.slice(base64.length)).replace(/\r$/, '') };
}

/** Splits off a field that ends at the first blank outside quotes. */
export function splitOptions(text: string): [options: string, rest: string] {
  let [end, inQuotes] = [0, false];
  for (; end < text.length && (inQuotes || !' \t'.includes(text[end]!)); end++) {
    if (text.startsWith('\\"', end)) end++;
    else if (text[end] === '"') inQuotes = !inQuotes;
  }
  if (inQuotes) throw new Malformed('a quote in its options is never closed');
  return [text.slice(0, end), skipBlanks(text.slice(end))];
}

/** A quote may open anywhere in the field, and the field ends where it closes. */
function splitPrincipals(text: string): [principals: string, rest: string] {
  const stop = text.search(/[ \t\r"]/);
  if (stop < 0) throw new Malformed('it has no key');
  const end = text[stop] === '"' ? text.indexOf('"', stop + 1) : stop;
  if (end < 0) throw new Malformed('a quote in its principals is never closed');
  return [text.slice(0, end).replace('"', ''), text.slice(end + 1).replace(/^[ \t\r]+/, '')];
}

/** Reads "principals [options] type base64 [comment]". Throws `Malformed` where OpenSSH would skip the line. */
export function readSignersLine(text: string): SignersLine {
  const [principals, rest] = splitPrincipals(text);
  if (startsWithKeyType(rest)) return { principals, options: NO_OPTIONS, optionsText: '', ...readKeyLine(rest) };
  if (startsWithKeyType(text) && rest.startsWith('AAAA')) {
    throw new Malformed('it starts with the key, and a principal such as an email address must come first');
  }
  if (principals.endsWith(',') && /^[^ \t"@]*@/.test(rest)) {
    throw new Malformed('a space follows a comma in its principals');
  }
  const [optionsText, keyText] = splitOptions(rest);
  if (keyText.startsWith('AAAA')) throw new Malformed(`the key type ${quoted(optionsText)} is not supported`);
  if (!/(^|[ \t])AAAA/.test(rest)) throw new Malformed('it has no key');
  return { principals, options: readSignerOptions(optionsText), optionsText, ...readKeyLine(keyText) };
}
