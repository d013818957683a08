import { SigtrailError } from '../base/errors.ts';
import { VERSION } from '../base/version.ts';
import { parseConfig } from '../git/config.ts';
import { ObjectError, type Oid, type Repository, type SourceNotice } from '../git/repository.ts';
import { type Field, type FileKind, openJsonFile } from './fields.ts';
import { jsonText } from './json-text.ts';

/** What a bundle cannot say about its source, and an audit needs in order to come out the same. */
export interface Manifest extends Pick<Repository, 'head' | 'shallow' | 'config' | 'notices'> {
  madeAt: string | null;
  /** What the sender's audit asked for and could not read. */
  unreadable: ObjectError[];
  /** As `ObjectStore.falseCopies`. */
  falseCopies: ReadonlyMap<Oid, string>;
  /** The symbolic refs that the profile names. */
  aliases: ReadonlyMap<string, string>;
}

const MANIFEST: FileKind = { format: 'sigtrail-evidence', version: 1, name: 'evidence manifest' };
const UTC_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/;
const POLICY_SECTION = 'shiplog.policy.';

export function timeText(time: Date): string {
  const text = Number.isNaN(time.getTime()) ? '' : time.toISOString().replace(/\.\d+Z$/, 'Z');
  if (UTC_TIME.test(text)) return text;
  throw new SigtrailError(
    'bad-argument',
    'The time for the evidence is no date.',
    'Give one such as 2025-02-01T09:30:00Z.',
  );
}

/** Only what an audit reads of a git config. The rest can hold passwords and paths. */
export function policyConfig(config: string | null): string | null {
  const settings = [...parseConfig(config ?? '')].filter(([name]) => /^shiplog\.policy\.[^.]+$/.test(name));
  const lines = settings.map(([name, value]) => {
    const escaped = value.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n');
    return `\t${name.slice(POLICY_SECTION.length)} = "${escaped}"\n`;
  });
  return config === null ? null : `[shiplog "policy"]\n${lines.join('')}`;
}

export function writeManifest(manifest: Manifest): string {
  const { madeAt, head, shallow, config, notices, unreadable, falseCopies, aliases } = manifest;
  const file = {
    format: MANIFEST.format,
    version: MANIFEST.version,
    madeBy: `sigtrail ${VERSION}`,
    madeAt,
    head: { ref: head.ref, oid: head.oid },
    shallow: [...shallow].sort(),
    config,
    notices: notices.map(({ code, severity, ref, message }) => ({ code, severity, ref, message })),
    unreadable: unreadable.map(({ oid, code, message }) => ({ oid, code, message })),
    // Only where needed, since an older sigtrail refuses a field that it does not know.
    ...(falseCopies.size > 0 && { falseCopies: [...falseCopies].map(([oid, message]) => ({ oid, message })) }),
    ...(aliases.size > 0 && { aliases: [...aliases].map(([name, target]) => ({ name, target })) }),
  };
  return `${jsonText(file, 2)}\n`;
}

function readOid(field: Field): Oid {
  return field.matching(/^([0-9a-f]{40}|[0-9a-f]{64})$/, 'a whole object id in lower case');
}

function readNotice(field: Field): SourceNotice {
  const { code, severity, ref, message } = field.fields('code', 'severity', 'ref', 'message');
  return {
    code: code.matching(/^[a-z0-9-]{1,64}$/, "a finding's code"),
    severity: severity.choice('error', 'warning'),
    ref: ref.given?.text() ?? null,
    message: message.text(),
  };
}

function readUnreadable(field: Field): ObjectError {
  const { oid, code, message } = field.fields('oid', 'code', 'message');
  return new ObjectError(code.choice('missing-object', 'corrupt-object'), readOid(oid), message.text());
}

function readFalseCopy(field: Field): [Oid, string] {
  const { oid, message } = field.fields('oid', 'message');
  return [readOid(oid), message.text()];
}

function readAlias(field: Field): [string, string] {
  const { name, target } = field.fields('name', 'target');
  return [name.text(), target.text()];
}

export function readManifest(bytes: Uint8Array): Manifest {
  const given = openJsonFile(bytes, MANIFEST).fields(
    ...(['format', 'version', 'madeBy', 'madeAt', 'head', 'shallow', 'config', 'notices', 'unreadable'] as const),
    ...(['falseCopies', 'aliases'] as const),
  );
  const { ref, oid } = given.head.fields('ref', 'oid');
  return {
    madeAt: given.madeAt.given?.matching(UTC_TIME, 'a time such as 2025-02-01T09:30:00Z') ?? null,
    head: { ref: ref.given?.text() ?? null, oid: oid.given && readOid(oid) },
    shallow: new Set(given.shallow.list().map(readOid)),
    config: given.config.given?.text() ?? null,
    notices: given.notices.list().map(readNotice),
    unreadable: given.unreadable.list().map(readUnreadable),
    falseCopies: new Map(given.falseCopies.given?.list().map(readFalseCopy)),
    aliases: new Map(given.aliases.given?.list().map(readAlias)),
  };
}
