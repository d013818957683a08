import { type Bytes, encodeUtf8 } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import type { SignatureFormatName } from '../../signatures/check.ts';
import { loadFormat } from '../../signatures/formats.ts';
import type { KeyFile, KeyProblem, KeyReading } from '../../signatures/key-item.ts';
import { isSigstoreJson } from '../../signatures/sigstore.ts';
import { fingerprintsBesideArmor, linesLeftOver, readFingerprintList } from './fingerprint-list.ts';
import { type ForgeEntry, jsonIn, readForgeList } from './forge-lists.ts';
import { describeKeyless } from './not-keys.ts';
import { overlookedBlocks } from './pasted-armor.ts';
import { holdsPrivateKey } from './private-keys.ts';
import { mixedEncodingProblem, toKeyFile, withoutCommentedArmor } from './saved-file.ts';

const DER_SEQUENCE = 0x30;
const OPENPGP_PACKET = 0x80;
/** A key's revocation stands directly after it. */
const SALVAGED_LINES = 30;
const PRIVATE_KEY: KeyProblem = {
  kind: 'private-key',
  line: null,
  message:
    'This file holds a private key, so nothing in it was used or kept. Give only the public key or certificate. ' +
    'If anyone else has had this file, replace the key.',
};

function unreadable(message: string): KeyReading {
  return { items: [], problems: [{ kind: 'unreadable', line: null, message }] };
}

/** The two large formats are loaded only for a file that may hold something of theirs. */
function formatsFor({ bytes, text }: KeyFile): SignatureFormatName[] {
  const isOpenpgp = text === null ? bytes[0]! >= OPENPGP_PACKET : /(BEGIN|END) PGP /.test(text);
  const isX509 =
    text === null
      ? bytes[0] === DER_SEQUENCE
      : /^\s*M[A-I][\w+/]{60}|(BEGIN|END) [A-Z0-9 ]{0,20}(CERTIFICATE|CRL|PKCS|CMS)|BEGIN SIGNED MESSAGE/.test(text);
  return ['ssh', ...(isOpenpgp ? ['openpgp' as const] : []), ...(isX509 ? ['x509' as const] : [])];
}

function merge(readings: readonly KeyReading[]): KeyReading {
  const problems = readings.flatMap((reading) => reading.problems);
  if (problems.some(({ kind }) => kind === 'private-key')) return { items: [], problems: [PRIVATE_KEY] };
  const items = new Map(readings.flatMap((reading) => reading.items).map((item) => [item.id, item]));
  return { items: [...items.values()], problems };
}

/** What no format answers for may be a revocation too. */
async function overlookedIn(text: string, reading: KeyReading): Promise<KeyProblem[]> {
  const problems = overlookedBlocks(text, reading);
  if (problems.length === 0) return [];
  const { armorShowsRevocation } = await import('../../signatures/openpgp/index.ts');
  const lines = text.split('\n');
  return problems.map((problem) => {
    const start = lines.slice(problem.line! - 1, problem.line! + SALVAGED_LINES).join('\n');
    return armorShowsRevocation(start.split(/\n(?:=|-----|\s*\n)/)[0]!)
      ? { ...problem, losesRevocation: true }
      : problem;
  });
}

async function readByContent(given: KeyFile): Promise<KeyReading> {
  const file = withoutCommentedArmor(given);
  const reading = merge(
    await Promise.all(formatsFor(file).map(async (name) => (await loadFormat(name)).readKeys(file))),
  );
  reading.problems.push(...(await overlookedIn(file.text ?? '', reading)));
  const isEmpty = reading.items.length === 0 && reading.problems.length === 0;
  return isEmpty ? unreadable(describeKeyless(file.bytes, file.text)) : reading;
}

/** A list of fingerprints may hold SSH keys too, but no armor. */
async function readWithFingerprints(file: KeyFile): Promise<KeyReading> {
  const { bytes, text } = file;
  if (text === null) return readByContent(file);
  if (/-----(BEGIN|END) /.test(text)) {
    const { items, problems } = await readByContent(file);
    return { items, problems: [...problems, ...fingerprintsBesideArmor(text, items)] };
  }
  const list = readFingerprintList(text);
  if (list.items.length + list.problems.length === 0) return readByContent(file);
  const keys = await (await loadFormat('ssh')).readKeys({ bytes, text: list.rest });
  if (keys.items.length + keys.problems.length > 0) return merge([list, keys]);
  if (list.keyId) return { items: [], problems: [list.keyId] };
  if (list.items.length === 0 && formatsFor(file).length > 1) return readByContent(file);
  return merge([list, { items: [], problems: linesLeftOver(list.rest) }]);
}

async function readForgeEntry(entry: ForgeEntry): Promise<KeyReading> {
  const { items, problems } =
    'fault' in entry
      ? unreadable(entry.fault)
      : await readByContent({ bytes: encodeUtf8(entry.text), text: entry.text });
  return {
    items,
    problems: problems.map((problem) => ({ ...problem, line: null, message: `${entry.name}: ${problem.message}` })),
  };
}

/** The rest of the file may hold the very key that the lost revocation voids. */
function unlessRevocationIsLost(reading: KeyReading): KeyReading {
  const lost = reading.problems.find(({ losesRevocation }) => losesRevocation);
  if (!lost) return reading;
  const message = `${lost.message} It holds a revocation, so nothing in the file was used.`;
  return { items: [], problems: [{ kind: 'unreadable', line: lost.line, message }] };
}

/**
 * Reads anything that an auditor may bring, however it was saved. It returns an item or a problem, or both. A file that
 * holds a private key or a spoilt revocation gives one problem and nothing else. A file of revocations is whole only if
 * it has no problem.
 */
export async function readKeyFile(bytes: Bytes): Promise<KeyReading> {
  if (bytes.length > LIMITS.keyFileBytes) {
    return unreadable(`The file is larger than any key file: the limit is ${LIMITS.keyFileBytes / 2 ** 20} MB.`);
  }
  const file = toKeyFile(bytes);
  if (holdsPrivateKey(file)) return { items: [], problems: [PRIVATE_KEY] };
  const mixed = mixedEncodingProblem(file);
  if (mixed) return { items: [], problems: [mixed] };
  const json = file.text && jsonIn(file.text);
  if (!json) return unlessRevocationIsLost(await readWithFingerprints(file));
  if (isSigstoreJson(json)) return (await loadFormat('x509')).readKeys({ bytes, text: json });
  const entries = readForgeList(json);
  if (typeof entries === 'string') return unreadable(entries);
  return unlessRevocationIsLost(merge(await Promise.all(entries.map(readForgeEntry))));
}
