import { type Bytes, decodeUtf8 } from '../../base/bytes.ts';
import { messageOf } from '../../base/errors.ts';
import type { KeyFile, KeyItem, KeyProblem, KeyReading } from '../key-item.ts';
import { findArmor } from './armor.ts';
import { groupPackets, packetsOfItem } from './certificate.ts';
import { itemOf, revocationItem } from './key-items.ts';
import { type Packet, SECRET_TAGS, splitPackets, TAG, withoutFiller } from './packets.ts';
import { isRevocation, loneSubkeyRevocations } from './revocations.ts';
import { armorShowsRevocation, packetsShowRevocation } from './salvage.ts';

const EXPORT = 'gpg --armor --export <key id>';
const PRIVATE_KEY = `This is a private OpenPGP key. Keep it secret, and give its public half: ${EXPORT}`;
const CUT_SHORT = `The OpenPGP data is damaged or cut short. Export the key again: ${EXPORT}`;
const LEADING_TAGS: number[] = [TAG.publicKey, TAG.secretKey, TAG.signature];

function unreadable(line: number | null, message: string, losesRevocation = false): KeyReading {
  return { items: [], problems: [{ kind: 'unreadable', line, message, ...(losesRevocation && { losesRevocation }) }] };
}

function privateKey(line: number | null): KeyReading {
  return { items: [], problems: [{ kind: 'private-key', line, message: PRIVATE_KEY }] };
}

function combine(readings: readonly KeyReading[]): KeyReading {
  const problems: KeyProblem[] = readings.flatMap((reading) => reading.problems);
  if (problems.some(({ kind }) => kind === 'private-key')) return { items: [], problems };
  const items = new Map(readings.flatMap((reading) => reading.items).map((item) => [item.id, item]));
  return { items: [...items.values()], problems };
}

async function attempt(making: Promise<KeyItem>, line: number | null, what: 'key' | 'revocation'): Promise<KeyReading> {
  try {
    return { items: [await making], problems: [] };
  } catch (error) {
    return unreadable(line, `An OpenPGP ${what} cannot be read: ${messageOf(error)}`, what === 'revocation');
  }
}

async function readPackets(bytes: Bytes, line: number | null): Promise<KeyReading> {
  const { packets, whole } = splitPackets(bytes);
  if (packets.some(({ tag }) => SECRET_TAGS.includes(tag))) return privateKey(line);
  // None of it is taken: the part that was lost may have held a revocation.
  if (!whole) return unreadable(line, CUT_SHORT, packetsShowRevocation(bytes));
  const { groups, loose } = groupPackets(packets);
  const readings = await Promise.all([
    ...loose.filter(isRevocation).map((body) => attempt(revocationItem(body), line, 'revocation')),
    ...groups.map((group) => attempt(itemOf(group), line, 'key')),
  ]);
  return readings.length > 0 ? combine(readings) : unreadable(line, 'The OpenPGP data holds no key and no revocation.');
}

function holdsKeyOrRevocation(bytes: Bytes): boolean {
  return splitPackets(bytes).packets.some(({ tag, body }) =>
    tag === TAG.signature ? isRevocation(body) : LEADING_TAGS.includes(tag),
  );
}

async function readArmored(text: string): Promise<KeyReading> {
  const readings: KeyReading[] = [];
  for (const { label, line, content, body } of findArmor(text)) {
    if (/^(PRIVATE|SECRET) KEY/.test(label)) {
      // Half a block is what a KEYS file's warning about private keys looks like. Nothing in it is read either way.
      if (typeof content === 'string' && content.startsWith('has no ')) continue;
      return privateKey(line);
    }
    const isKey = !/^(SIGNATURE|(SIGNED )?MESSAGE)$/.test(label);
    if (typeof content !== 'string') {
      if (isKey || holdsKeyOrRevocation(content)) readings.push(await readPackets(content, line));
    } else if (isKey || label === 'SIGNATURE') {
      // Some tools label a revocation as a signature.
      const what = isKey ? 'key block' : 'signature block, which may be a revocation,';
      const message = `The OpenPGP ${what} ${content}. Copy or export it again, whole.`;
      readings.push(unreadable(line, message, armorShowsRevocation(body)));
    }
  }
  return combine(readings);
}

/** Text can start with a packet's first byte, but a version number never follows there. */
function isLeadingPacket(packet: Packet | undefined): boolean {
  return packet !== undefined && LEADING_TAGS.includes(packet.tag) && packet.body[0]! >= 2 && packet.body[0]! <= 6;
}

export async function readKeys({ bytes, text }: KeyFile): Promise<KeyReading> {
  if (isLeadingPacket(withoutFiller(splitPackets(bytes).packets)[0])) return readPackets(bytes, null);
  return readArmored(text ?? '');
}

/** Neither Guix nor sq-git knows lone subkey revocations, and each would have to be tried on every subkey. */
export async function readRepositoryKeys(bytes: Bytes): Promise<KeyReading> {
  const { items, problems } = await readKeys({ bytes, text: decodeUtf8(bytes) });
  return { items: items.filter((item) => loneSubkeyRevocations(packetsOfItem(item)).length === 0), problems };
}
