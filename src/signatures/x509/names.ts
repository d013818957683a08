import { type AsnType, BaseStringBlock } from 'asn1js';
import { decodeBinary, toHex } from '../../base/bytes.ts';
import { childrenOf, contentOf, encodingOf, oidOf, tagOf } from './asn1.ts';

export interface DistinguishedName {
  /** For people: "O=Example, CN=Ada". */
  text: string;
  /** Equal for names that differ only in string type, case or spacing. */
  key: string;
  /** The same for each component, most general first. */
  components: string[];
  commonName: string | null;
  emails: string[];
}

export type GeneralName =
  | { form: 'email' | 'dns' | 'uri'; text: string }
  | { form: 'directory'; text: string; components: string[] }
  /** An IP address or the like, which never identifies a committer. */
  | { form: `[${number}]`; text: string };

const ATTRIBUTE_LABELS = new Map([
  ['2.5.4.3', 'CN'],
  ['2.5.4.4', 'SN'],
  ['2.5.4.5', 'serialNumber'],
  ['2.5.4.6', 'C'],
  ['2.5.4.7', 'L'],
  ['2.5.4.8', 'ST'],
  ['2.5.4.10', 'O'],
  ['2.5.4.11', 'OU'],
  ['2.5.4.42', 'GN'],
  ['0.9.2342.19200300.100.1.1', 'UID'],
  ['0.9.2342.19200300.100.1.25', 'DC'],
  ['1.2.840.113549.1.9.1', 'emailAddress'],
]);
const TEXT_FORMS = { 1: 'email', 2: 'dns', 6: 'uri' } as const;
const DIRECTORY_TAG = 4;

/** ASCII only: `toLowerCase` would turn the Kelvin sign into a "k". */
export function foldCase(text: string): string {
  return text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
}

function readAttribute(node: AsnType): { label: string; value: string } {
  const [type, value] = childrenOf(node);
  if (!value) throw new Error('a name has no value');
  const oid = oidOf(type);
  return {
    label: ATTRIBUTE_LABELS.get(oid) ?? oid,
    value: value instanceof BaseStringBlock ? value.getValue() : `#${toHex(encodingOf(value))}`,
  };
}

export function readName(node: AsnType | undefined): DistinguishedName {
  const sets = childrenOf(node).map((set) => childrenOf(set).map(readAttribute));
  const components = sets.map((set) =>
    JSON.stringify(set.map(({ label, value }) => `${label}=${foldCase(value).replace(/\s+/g, ' ').trim()}`).sort()),
  );
  const attributes = sets.flat();
  return {
    text: attributes.map(({ label, value }) => `${label}=${value}`).join(', '),
    key: components.join(),
    components,
    commonName: attributes.findLast(({ label }) => label === 'CN')?.value ?? null,
    emails: attributes.filter(({ label }) => label === 'emailAddress').map(({ value }) => value),
  };
}

export function readGeneralName(node: AsnType | undefined): GeneralName {
  const tag = tagOf(node);
  if (tag === null) throw new Error('an alternative name is unreadable');
  if (tag === 1 || tag === 2 || tag === 6) return { form: TEXT_FORMS[tag], text: decodeBinary(contentOf(node)) };
  if (tag !== DIRECTORY_TAG) return { form: `[${tag}]`, text: 'a name of a kind that sigtrail cannot compare' };
  const { text, components } = readName(childrenOf(node)[0]);
  return { form: 'directory', text, components };
}
