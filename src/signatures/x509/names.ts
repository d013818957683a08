import { decodeBinary, toHex } from '../../base/bytes.ts';
import { type Element, oidOf, onlyElement, partsOf, TAG, textOf } from './asn1.ts';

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
const [CLASS_BITS, CONTEXT_CLASS, NUMBER_BITS] = [0xc0, 0x80, 0x1f];

/** ASCII only: `toLowerCase` would turn the Kelvin sign into a "k". */
export function foldCase(text: string): string {
  return text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
}

function readAttribute(element: Element): { label: string; value: string } {
  const [type, value] = partsOf(element);
  if (!value) throw new Error('a name has no value');
  const oid = oidOf(type);
  return {
    label: ATTRIBUTE_LABELS.get(oid) ?? oid,
    value: textOf(value) ?? `#${toHex(value.whole)}`,
  };
}

export function readName(element: Element | undefined): DistinguishedName {
  const sets = partsOf(element).map((set) => partsOf(set, TAG.set).map(readAttribute));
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

export function readGeneralName(element: Element | undefined): GeneralName {
  const unreadable = (): Error => new Error('an alternative name is unreadable');
  if (!element || (element.tag & CLASS_BITS) !== CONTEXT_CLASS) throw unreadable();
  const tag = element.tag & NUMBER_BITS;
  if (tag === 1 || tag === 2 || tag === 6) {
    if (element.tag !== (CONTEXT_CLASS | tag)) throw unreadable();
    return { form: TEXT_FORMS[tag], text: decodeBinary(element.content) };
  }
  if (tag !== DIRECTORY_TAG) return { form: `[${tag}]`, text: 'a name of a kind that sigtrail cannot compare' };
  const { text, components } = readName(onlyElement(element.content));
  return { form: 'directory', text, components };
}
