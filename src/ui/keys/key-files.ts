import { type Bytes, concatBytes } from '../../base/bytes.ts';
import { LIMITS } from '../../base/limits.ts';
import { isFingerprint, type KeyItem, type KeyKind } from '../../signatures/key-item.ts';
import { saveAs } from '../common/download.ts';

const ENDINGS: Record<KeyKind, string> = {
  'ssh-key': '.pub',
  'ssh-signer': '.allowed_signers',
  'ssh-authority': '.allowed_signers',
  'ssh-certificate': '-cert.pub',
  'ssh-krl': '.krl',
  'ssh-fingerprint': '.txt',
  'openpgp-fingerprint': '.txt',
  'openpgp-key': '.asc',
  'openpgp-revocation': '.rev',
  'x509-certificate': '.pem',
  'x509-crl': '.crl',
  'sigstore-identity': '.json',
  'sigstore-root': '.json',
};

/** One byte over the limit is enough for the reader to refuse a file, so a huge one is never loaded. */
export async function bytesOf(file: Blob): Promise<Bytes> {
  return new Uint8Array(await file.slice(0, LIMITS.keyFileBytes + 1).arrayBuffer());
}

export function exportKey(item: KeyItem): void {
  saveAs(`key-${item.id.slice(0, 8)}${ENDINGS[item.kind]}`, item.content);
}

function standsAlone({ kind }: KeyItem): boolean {
  return kind === 'ssh-krl' || ENDINGS[kind] === '.json';
}

/** Keys go into one file, and fingerprints into another, since beside armor they are comments. A KRL and JSON stand alone. */
export function exportKeys(name: string, items: readonly KeyItem[]): void {
  const save = (file: string, texts: KeyItem[]): void => {
    if (texts.length > 0) saveAs(file, concatBytes(texts.map(({ content }) => content)), 'text/plain');
  };
  save(
    `${name}.txt`,
    items.filter((item) => !standsAlone(item) && !isFingerprint(item)),
  );
  save(`${name}-fingerprints.txt`, items.filter(isFingerprint));
  items.filter(standsAlone).forEach(exportKey);
}
