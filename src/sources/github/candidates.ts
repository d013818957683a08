import { type Bytes, concatBytes, encodeUtf8, fromBase64, fromHex } from '../../base/bytes.ts';
import { listAt, textAt, valueAt } from '../../base/json.ts';
import type { ObjectType } from '../../git/repository.ts';
import { oidAt } from './json.ts';
import type { TimeZones } from './time-zones.ts';

/** The API drops the white space at the end of a message. */
const ENDINGS = ['\n', '', '\n\n', '\r\n'];
const SIGNATURE_PLACES = 8;

/** What an object may have been, going by the API's answer about it. The likeliest comes first. */
export interface Candidates {
  bodies: Iterable<string | Bytes>;
  /** Why the answer may be honest even if none of them is the object; null if it leaves nothing out. */
  loss: string | null;
}

const NOT_UTF8 = 'it holds text that is not UTF-8, which the API does not pass on';
const UNSIGNED_LOSS =
  'either the answer was altered, or the API leaves out part of it, as it does with an extra header (mergetag, ' +
  'change-id, encoding) and with text that is not UTF-8';

function lossIn(text: string): string | null {
  return text.includes('\ufffd') ? NOT_UTF8 : null;
}

function identOf(person: unknown): string {
  const seconds = Math.floor(Date.parse(textAt(person, 'date') ?? '') / 1000);
  return `${textAt(person, 'name') ?? ''} <${textAt(person, 'email') ?? ''}> ${seconds}`;
}

function signedParts(json: unknown): { payload: string; signature: string } | null {
  const [payload, signature] = ['payload', 'signature'].map((name) => textAt(json, 'verification', name));
  return payload && signature ? { payload, signature } : null;
}

/** git puts the signature after the last header. Some other tools put a header or two after it. */
function* withSignatureHeader(payload: string, signature: string): Generator<string> {
  const headers = payload.slice(0, `${payload}\n`.indexOf('\n\n') + 1);
  const places = [...headers.matchAll(/\n(?! )/g)].map(({ index }) => index + 1).reverse();
  for (const at of places.slice(0, SIGNATURE_PLACES)) {
    for (const value of new Set([signature, signature.replace(/\n$/, '')])) {
      yield `${payload.slice(0, at)}gpgsig ${value.replaceAll('\n', '\n ')}\n${payload.slice(at)}`;
    }
  }
}

function* unsignedCommits(commit: unknown, parents: unknown[], zones: TimeZones): Generator<string> {
  const parentLines = parents.map((parent) => `parent ${oidAt(parent, 'sha')}\n`).join('');
  const start = `tree ${oidAt(commit, 'tree', 'sha')}\n${parentLines}`;
  const [author, committer] = ['author', 'committer'].map((role) => identOf(valueAt(commit, role)));
  const message = textAt(commit, 'message') ?? '';
  for (const [authorZone, committerZone] of zones.pairs()) {
    const headers = `${start}author ${author} ${authorZone}\ncommitter ${committer} ${committerZone}\n`;
    for (const ending of ENDINGS) yield `${headers}\n${message}${ending}`;
  }
}

function commitCandidates(json: unknown, zones: TimeZones): Candidates {
  // A listing wraps what `/git/commits` gives bare.
  const commit = valueAt(json, 'commit') ?? json;
  const signed = signedParts(commit);
  if (signed) return { bodies: withSignatureHeader(signed.payload, signed.signature), loss: lossIn(signed.payload) };
  return { bodies: unsignedCommits(commit, listAt(json, 'parents'), zones), loss: UNSIGNED_LOSS };
}

function* unsignedTags(json: unknown, zones: TimeZones): Generator<string> {
  const target = `object ${oidAt(json, 'object', 'sha')}\ntype ${textAt(json, 'object', 'type')}\n`;
  const [start, message] = [`${target}tag ${textAt(json, 'tag')}\n`, textAt(json, 'message') ?? ''];
  const tagger = identOf(valueAt(json, 'tagger'));
  // Tags from git's first months have no tagger.
  for (const line of [...[...zones.singles()].map(([zone]) => `tagger ${tagger} ${zone}\n`), '']) {
    for (const ending of ENDINGS) yield `${start}${line}\n${message}${ending}`;
  }
}

function tagCandidates(json: unknown, zones: TimeZones): Candidates {
  const signed = signedParts(json);
  if (!signed) return { bodies: unsignedTags(json, zones), loss: UNSIGNED_LOSS };
  const { payload, signature } = signed;
  return { bodies: ENDINGS.map((ending) => payload + signature.trimEnd() + ending), loss: lossIn(payload) };
}

function compareBytes(a: Bytes, b: Bytes): number {
  const at = a.findIndex((byte, position) => byte !== b[position]);
  return at < 0 ? a.length - b.length : a[at]! - (b[at] ?? -1);
}

/** `tree` lists one folder's entries. */
function treeCandidates(json: unknown): Candidates {
  const entries = listAt(json, 'tree').map((entry) => {
    const [name, mode] = [textAt(entry, 'path') ?? '', textAt(entry, 'mode') ?? ''];
    const id = fromHex(oidAt(entry, 'sha') ?? '');
    return { name, mode, id, order: encodeUtf8(textAt(entry, 'type') === 'tree' ? `${name}/` : name) };
  });
  entries.sort((a, b) => compareBytes(a.order, b.order));
  // git writes a folder's mode with no leading zero. Some old tools kept it.
  const bodies = [/^0/, /^$/].map((dropped) =>
    concatBytes(entries.flatMap(({ name, mode, id }) => [encodeUtf8(`${mode.replace(dropped, '')} ${name}\0`), id])),
  );
  const isTruncated = valueAt(json, 'truncated') === true;
  return { bodies, loss: isTruncated ? 'its listing is truncated' : lossIn(entries.map(({ name }) => name).join('')) };
}

function blobCandidates(json: unknown): Candidates {
  const content = textAt(json, 'content') ?? '';
  return { bodies: [textAt(json, 'encoding') === 'base64' ? (fromBase64(content) ?? '') : content], loss: null };
}

export const CANDIDATES: Record<ObjectType, (json: unknown, zones: TimeZones) => Candidates> = {
  commit: commitCandidates,
  tag: tagCandidates,
  tree: treeCandidates,
  blob: blobCandidates,
};
