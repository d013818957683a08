import { parseMinSigners, parsePin, parseSignersPath } from '../audit/inputs.ts';
import { LEVELS } from '../audit/level.ts';
import type { Profile } from '../audit/profile.ts';
import { compileException } from '../files/paths.ts';
import type { Oid } from '../git/repository.ts';
import { toRules } from '../rules/read.ts';
import { emptyRules, type Rules } from '../rules/rules.ts';
import { NO_SHIPLOG_OPTIONS, type ShiplogOptions } from '../shiplog/options.ts';
import type { Origin } from '../trust/keys/auditor-key.ts';
import { type Field, type FileKind, openJsonFile } from './fields.ts';
import { jsonText } from './json-text.ts';
import { readItems, readKeys, writeItem, writeKey } from './profile-keys.ts';

const PROFILE: FileKind = { format: 'sigtrail-profile', version: 1, name: 'audit profile' };

/** The same profile gives the same text. Whose word it is, the reader says. */
export function writeProfileFile(profile: Profile): string {
  const { range, shiplog, rules } = profile;
  const file = {
    format: PROFILE.format,
    version: PROFILE.version,
    root: profile.root,
    signersPath: profile.signersPath,
    noChain: profile.noChain,
    // Left out where they are the default, so that version 0.1.0 reads such a file, and refuses one that it would misread.
    require: profile.require === 'commits' ? undefined : profile.require,
    minSigners: profile.minSigners ?? undefined,
    acceptCleanMerges: profile.acceptCleanMerges || undefined,
    filesExcept: profile.filesExcept?.length ? profile.filesExcept : undefined,
    refs: profile.refs,
    range: range && { from: range.from, to: range.to },
    shiplog: { ...NO_SHIPLOG_OPTIONS, ...shiplog, signers: shiplog.signers?.map(writeItem) ?? null },
    rules: rules && toRules(rules),
    keys: profile.keys.map(writeKey),
    keyProblems: profile.keyProblems.map(({ file, line, kind, message }) => ({ file, line, kind, message })),
  };
  return `${jsonText(file, 2)}\n`;
}

function readPin(field: Field): Oid | null {
  const text = field.given?.text();
  return text === undefined ? null : field.through(() => parsePin(text));
}

function readSignersPath(field: Field): string | null {
  const text = field.given?.text();
  return text === undefined ? null : field.through(() => parseSignersPath(text));
}

function readException(field: Field): string {
  const glob = field.text();
  field.through(() => compileException(glob));
  return glob;
}

function readRange(field: Field): Profile['range'] {
  const { from, to } = field.fields('from', 'to');
  return { from: from.given?.texts() ?? [], to: to.text() };
}

/** In turn, so that the first fault in the file is the one that is named. */
async function readEach<Item>(list: Field, read: (entry: Field) => Promise<Item[]>): Promise<Item[]> {
  const groups: Item[][] = [];
  for (const entry of list.given?.list() ?? []) groups.push(await read(entry));
  return groups.flat();
}

async function readShiplog(field: Field): Promise<ShiplogOptions> {
  const given = field.fields('root', 'authors', 'signers', 'requireSigned', 'policyRef', 'useGitConfig');
  return {
    root: readPin(given.root),
    authors: given.authors.given?.texts() ?? null,
    signers: given.signers.given && (await readEach(given.signers, readItems)),
    requireSigned: given.requireSigned.given?.flag() ?? null,
    policyRef: given.policyRef.given?.text() ?? null,
    useGitConfig: given.useGitConfig.given?.flag() ?? false,
  };
}

function readRules(field: Field): Rules {
  // Unlike in GitLab's answers, an unknown field here can only be a misspelt rule.
  field.fields(...Object.keys(emptyRules()));
  return field.through(() => toRules(field.value));
}

function readKeyProblem(field: Field): Profile['keyProblems'][number] {
  const { file, line, kind, message } = field.fields('file', 'line', 'kind', 'message');
  return {
    file: file.text(),
    line: line.given?.wholeNumber() ?? null,
    kind: kind.choice('line-ignored', 'unreadable', 'private-key', 'note'),
    message: message.text(),
  };
}

/** `origin` is whose word its keys and pins are. Throws a `SigtrailError` that names the field at fault. */
export async function readProfileFile(bytes: Uint8Array, origin: Origin): Promise<Profile> {
  const given = openJsonFile(bytes, PROFILE).fields(
    ...(['format', 'version', 'root', 'signersPath', 'noChain', 'refs', 'range'] as const),
    ...([
      'require',
      'minSigners',
      'acceptCleanMerges',
      'filesExcept',
      'shiplog',
      'rules',
      'keys',
      'keyProblems',
    ] as const),
  );
  return {
    root: readPin(given.root),
    pinOrigin: origin,
    signersPath: readSignersPath(given.signersPath),
    noChain: given.noChain.given?.flag() ?? false,
    require: given.require.given?.choice(...LEVELS),
    minSigners: given.minSigners.given?.through(() => parseMinSigners(given.minSigners.wholeNumber())),
    acceptCleanMerges: given.acceptCleanMerges.given?.flag(),
    filesExcept: given.filesExcept.given?.list().map(readException),
    refs: given.refs.given?.texts() ?? [],
    range: given.range.given && readRange(given.range),
    shiplog: given.shiplog.given ? await readShiplog(given.shiplog) : { ...NO_SHIPLOG_OPTIONS },
    rules: given.rules.given && readRules(given.rules),
    keys: await readEach(given.keys, (entry) => readKeys(entry, origin)),
    keyProblems: given.keyProblems.given?.list().map(readKeyProblem) ?? [],
  };
}
