import { type Bytes, hasAsciiAt } from '../base/bytes.ts';
import type { SignatureFormatName } from './check.ts';
import type { SignatureFormat } from './format.ts';

interface Registration {
  /** The first lines by which git knows the format. */
  armor: string[];
  load(): Promise<{ default: SignatureFormat }>;
}

/** Each is loaded when first needed: two of the three are large. */
const FORMATS: Record<SignatureFormatName, Registration> = {
  ssh: { armor: ['-----BEGIN SSH SIGNATURE-----'], load: () => import('./ssh/index.ts') },
  openpgp: {
    armor: ['-----BEGIN PGP SIGNATURE-----', '-----BEGIN PGP MESSAGE-----'],
    load: () => import('./openpgp/index.ts'),
  },
  x509: { armor: ['-----BEGIN SIGNED MESSAGE-----'], load: () => import('./x509/index.ts') },
};

export const FORMAT_NAMES = Object.keys(FORMATS) as SignatureFormatName[];
const ARMORS = FORMAT_NAMES.flatMap((name) => FORMATS[name].armor.map((line) => ({ name, line })));

export function formatOf(signature: Bytes): SignatureFormatName | null {
  for (const { name, line } of ARMORS) if (hasAsciiAt(signature, 0, line)) return name;
  return null;
}

export async function loadFormat(name: SignatureFormatName): Promise<SignatureFormat> {
  return (await FORMATS[name].load()).default;
}
