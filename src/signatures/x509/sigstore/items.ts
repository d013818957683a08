import { decodeUtf8, encodeUtf8 } from '../../../base/bytes.ts';
import { messageOf } from '../../../base/errors.ts';
import { count, utcTime, visible } from '../../../base/wording.ts';
import type { KeyItem, KeyReading } from '../../key-item.ts';
import { sha256Hex } from '../certificate.ts';
import { type Identity, readIdentity } from './identities.ts';
import { type Period, readTrustedRoot, type TrustedRoot } from './trusted-root.ts';

async function itemOf(
  json: unknown,
  facts: Pick<KeyItem, 'kind' | 'description' | 'identities' | 'notes'>,
): Promise<KeyItem> {
  const content = encodeUtf8(`${JSON.stringify(json, null, 2)}\n`);
  const none = { fingerprint: null, validFrom: null, validUntil: null };
  return { format: 'x509', id: await sha256Hex(content), content, ...none, ...facts };
}

async function identityItem(json: unknown): Promise<KeyItem> {
  const { fields, name, issuer } = await readIdentity(json);
  const isPattern = Object.keys(fields).some((field) => field.endsWith('-regexp'));
  return itemOf(fields, {
    kind: 'sigstore-identity',
    description: `confirmed by ${issuer}`,
    identities: [name],
    notes: isPattern ? ['A pattern, shown between slashes, admits every value that it matches whole.'] : [],
  });
}

function during({ start, end }: Period): string {
  return `${start > -Infinity ? ` from ${utcTime(start)}` : ''}${end < Infinity ? ` until ${utcTime(end)}` : ''}`;
}

async function rootItem(json: unknown): Promise<KeyItem> {
  const { authorities, logs } = await readTrustedRoot(json);
  const notes = [
    ...authorities.map(
      ({ chain, period }) =>
        `Authority ${chain[0]!.title}${during(period)}, under the root with SHA-256 ${chain.at(-1)!.fingerprint}.`,
    ),
    ...logs.map(({ name, period }) => `Log ${name}${during(period)}.`),
    'Unless you list identities, trusting it trusts everyone who can sign in, under their own email.',
  ];
  const description = `Trusted root, ${count(authorities.length, 'CA')} and ${count(logs.length, 'log')}`;
  return itemOf(json, { kind: 'sigstore-root', description, identities: [], notes });
}

/** A trusted_root.json, or one identity, or a list of them. Half a file is never used. */
export async function readSigstoreJson(text: string): Promise<KeyReading> {
  const isIdentities = /"certificate-/.test(text);
  try {
    const entries: unknown[] = [JSON.parse(text)].flat();
    return { items: await Promise.all(entries.map(isIdentities ? identityItem : rootItem)), problems: [] };
  } catch (error) {
    const why = error instanceof SyntaxError ? 'its JSON is cut off or damaged' : visible(messageOf(error));
    const message = `The Sigstore ${isIdentities ? 'identity' : 'trusted root'} cannot be used: ${why}.`;
    return { items: [], problems: [{ kind: 'unreadable', line: null, message }] };
  }
}

function contentsOf(items: readonly KeyItem[], wanted: KeyItem['kind']): unknown[] {
  return items.filter(({ kind }) => kind === wanted).map(({ content }) => JSON.parse(decodeUtf8(content)) as unknown);
}

export function identitiesAmong(items: readonly KeyItem[]): Promise<Identity[]> {
  return Promise.all(contentsOf(items, 'sigstore-identity').map(readIdentity));
}

export function rootsAmong(items: readonly KeyItem[]): Promise<TrustedRoot[]> {
  return Promise.all(contentsOf(items, 'sigstore-root').map(readTrustedRoot));
}
