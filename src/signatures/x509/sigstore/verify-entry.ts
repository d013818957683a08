import { sha256 } from '@noble/hashes/sha2.js';
import { type Bytes, concatBytes, encodeUtf8, equalBytes, fromBase64, toBase64, toHex } from '../../../base/bytes.ts';
import type { LogOutcome } from '../../format.ts';
import { writePem } from '../pem.ts';
import { type InclusionProof, type LogEntry, readLogEntry } from './log-entry.ts';
import { isWithin, type TransparencyLog } from './trusted-root.ts';

/** A signature's log entry with what it must be an entry of. It follows from the bytes alone, so it can be cached. */
export interface EmbeddedEntry {
  /** In base64; null if the attribute that holds it is damaged. */
  encoding: string | null;
  /** The SHA-256 of what was signed, in hex, and the signature's value, in base64. */
  digest: string;
  signature: string;
}

const [LEAF, NODE] = [Uint8Array.of(0), Uint8Array.of(1)];
const KEY_HINT_BYTES = 4;

/** What the log was given. It is rebuilt from this signature, so an entry for any other cannot match. */
function bodyOf({ digest, signature }: EmbeddedEntry, certificate: string): Bytes {
  const publicKey = { content: toBase64(writePem('CERTIFICATE', fromBase64(certificate)!)) };
  const spec = { data: { hash: { algorithm: 'sha256', value: digest } }, signature: { content: signature, publicKey } };
  return encodeUtf8(JSON.stringify({ apiVersion: '0.0.1', kind: 'hashedrekord', spec }));
}

function signed({ key, scheme }: TransparencyLog, signature: Bytes, text: string): Promise<boolean> {
  return key.verify(scheme, signature, encodeUtf8(text)).catch(() => false);
}

/** RFC 9162, section 2.1.3.2. A tree can outgrow 32 bits, so it divides where the RFC shifts. */
function isIncluded(body: Bytes, { index, treeSize, hashes, rootHash }: InclusionProof): boolean {
  if (index >= treeSize) return false;
  let hash: Uint8Array = sha256(concatBytes([LEAF, body]));
  let used = 0;
  for (let [at, last] = [index, treeSize - 1]; last > 0; [at, last] = [Math.floor(at / 2), Math.floor(last / 2)]) {
    const isLeft = at % 2 === 0;
    if (isLeft && at === last) continue;
    const sibling = hashes[used++];
    if (sibling?.length !== hash.length) return false;
    hash = sha256(concatBytes(isLeft ? [NODE, hash, sibling] : [NODE, sibling, hash]));
  }
  return used === hashes.length && equalBytes(hash, rootHash);
}

/** A signed note: origin, size and root hash, a blank line, then signatures, of which witnesses' are passed over. */
async function checkpointFault(proof: InclusionProof, log: TransparencyLog): Promise<string | null> {
  const { checkpoint, treeSize, rootHash } = proof;
  const end = checkpoint.lastIndexOf('\n\n') + 1;
  const note = checkpoint.slice(0, end);
  const [, size, root] = note.split('\n');
  if (size !== String(treeSize) || root !== toBase64(rootHash)) return 'it has no checkpoint for the tree of its proof';
  const own = checkpoint
    .slice(end)
    .split('\n')
    .map((line) => fromBase64(/^— \S+ (\S+)$/.exec(line)?.[1] ?? '!'))
    .find((value) => value && toHex(value.subarray(0, KEY_HINT_BYTES)) === log.id.slice(0, KEY_HINT_BYTES * 2));
  return own && (await signed(log, own.subarray(KEY_HINT_BYTES), note)) ? null : 'the log did not sign its checkpoint';
}

async function faultOf(entry: LogEntry, body: Bytes, log: TransparencyLog): Promise<string | null> {
  if (entry.kind !== 'hashedrekord 0.0.1') return 'it is of a kind that sigtrail cannot check';
  // Only this signature covers the time.
  const promise = { body: toBase64(body), integratedTime: entry.time, logID: entry.logId, logIndex: entry.index };
  if (!(await signed(log, entry.signedTimestamp, JSON.stringify(promise)))) {
    return 'the log did not sign this time for this signature';
  }
  if (!isWithin(log.period, entry.time)) return "the log's key was not in use at that time";
  if (!isIncluded(body, entry.proof)) return 'it has no sound proof of inclusion';
  return checkpointFault(entry.proof, log);
}

/** Holds the signed timestamp, the inclusion proof and the checkpoint against the logs that are trusted. */
export async function verifyLogEntry(
  embedded: EmbeddedEntry,
  certificate: string,
  logs: readonly TransparencyLog[],
): Promise<LogOutcome> {
  const entry = embedded.encoding === null ? null : readLogEntry(fromBase64(embedded.encoding)!);
  let fault = entry ? 'it names a log that this audit does not trust' : 'it cannot be read';
  for (const log of logs) {
    if (log.id !== entry?.logId) continue;
    const found = await faultOf(entry, bodyOf(embedded, certificate), log);
    if (found === null) return { loggedAt: entry.time, log: log.name, index: entry.index };
    fault = found;
  }
  return { loggedAt: null, fault: `The signature's log entry counts as none: ${fault}.` };
}
