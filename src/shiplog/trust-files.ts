import { type Bytes, concatBytes, decodeUtf8, encodeUtf8, fromHex, toHex } from '../base/bytes.ts';
import { textAt } from '../base/json.ts';
import { createHasher, type Hasher, hashObject } from '../git/hash.ts';
import { type Oid, readTyped, type Repository } from '../git/repository.ts';
import { findEntry } from '../git/tree.ts';
import { readSignersList, type SignersList } from '../signatures/ssh/index.ts';
import { schemaFaults } from './faults.ts';
import { type Fault, readJson } from './json.ts';
import { trust as validateTrust } from './schemas/validators.generated.js';

export interface Maintainer {
  email: string;
  /** Upper-case hex. */
  pgpFingerprint: string | null;
  role: string | null;
  revoked: boolean;
}

/** `trust.json`, with shiplog's defaults filled in. */
export interface TrustDocument {
  id: string;
  /** As written, which is what attestations sign. It may be below 1. */
  threshold: number;
  mode: 'chain' | 'attestation';
  maintainers: Maintainer[];
}

export interface TrustFiles {
  /** The id of a tree that holds only the two files. Equal ids mean equal rosters. */
  id: Oid;
  signersBlob: Oid;
  document: TrustDocument;
  signers: SignersList;
}

export interface InvalidTrustFiles {
  /** Tells one broken state from another. */
  id: string;
  file: string;
  faults: Fault[];
}

interface TrustJson {
  id?: string | null;
  threshold?: number | null;
  sig_mode?: string | null;
  maintainers: { email: string; pgp_fpr?: string | null; revoked?: boolean | null }[];
}

const BOOTSTRAP_BUG: Fault = {
  pointer: '',
  problem:
    "is not JSON: it has \\n in place of line breaks, a bug of shiplog's bootstrap script. Commit a mended file on top, and pin that commit as the genesis (--shiplog-root)",
};

export function readTrustDocument(text: string): TrustDocument | Fault[] {
  const { value, fault } = readJson(text.replace(/^\ufeff/, ''));
  if (fault && readJson(text.replaceAll('\\n', '\n')).fault === null) return [BOOTSTRAP_BUG];
  const faults = fault ? [fault] : schemaFaults(validateTrust, value);
  if (faults.length > 0) return faults;
  const json = value as TrustJson;
  return {
    id: json.id ?? 'shiplog-trust-root',
    threshold: json.threshold ?? 1,
    mode: json.sig_mode === 'attestation' ? 'attestation' : 'chain',
    maintainers: json.maintainers.map((maintainer) => ({
      email: maintainer.email,
      pgpFingerprint: maintainer.pgp_fpr?.replace(/^0x|\s/gi, '').toUpperCase() || null,
      role: textAt(maintainer, 'role'),
      revoked: maintainer.revoked === true,
    })),
  };
}

function idOfTree(hasher: Hasher, signers: Oid, document: Oid): Oid {
  const entry = (name: string, blob: Oid): Uint8Array[] => [encodeUtf8(`100644 ${name}\0`), fromHex(blob)];
  const body = concatBytes([...entry('allowed_signers', signers), ...entry('trust.json', document)]);
  return toHex(hashObject(hasher, { type: 'tree', body }));
}

/** Reads the trust files of many commits, each distinct file once. */
export class TrustFilesReader {
  private readonly known = new Map<string, TrustFiles | InvalidTrustFiles>();
  private readonly documents = new Map<Oid, TrustDocument | Fault[]>();
  private readonly lists = new Map<Oid, SignersList>();
  private hasher?: Hasher;

  constructor(private readonly repository: Repository) {}

  /** Throws an `ObjectError`. */
  async inTree(tree: Oid | null): Promise<TrustFiles | InvalidTrustFiles> {
    const blobs: Oid[] = [];
    for (const file of ['trust.json', 'allowed_signers']) {
      const entry = tree === null ? null : await findEntry(this.repository, tree, file);
      if (entry?.kind !== 'file') return { id: file, file, faults: [{ pointer: '', problem: 'is not in the commit' }] };
      blobs.push(entry.oid);
    }
    const files = this.known.get(blobs.join()) ?? (await this.read(blobs[0]!, blobs[1]!));
    this.known.set(blobs.join(), files);
    return files;
  }

  private async read(documentBlob: Oid, signersBlob: Oid): Promise<TrustFiles | InvalidTrustFiles> {
    const { objects, hash } = this.repository;
    const id = idOfTree((this.hasher ??= await createHasher(hash)), signersBlob, documentBlob);
    const bytesOf = (blob: Oid): Promise<Bytes> => readTyped(objects, blob, 'blob');
    const document = this.documents.get(documentBlob) ?? readTrustDocument(decodeUtf8(await bytesOf(documentBlob)));
    this.documents.set(documentBlob, document);
    if (Array.isArray(document)) return { id, file: 'trust.json', faults: document };
    const signers = this.lists.get(signersBlob) ?? (await readSignersList(await bytesOf(signersBlob)));
    this.lists.set(signersBlob, signers);
    return { id, signersBlob, document, signers };
  }
}
