import { type Bytes, decodeBinary, toBase64 } from '../../base/bytes.ts';
import { SigtrailError } from '../../base/errors.ts';
import { count, utcTime } from '../../base/wording.ts';
import type { KeyItem } from '../key-item.ts';
import { isWeakAlgorithm } from './algorithms.ts';
import { actsAsAuthority, type Certificate, certificateFrom, identitiesOf, sha256Hex } from './certificate.ts';
import { type Crl, readCrl } from './crl.ts';
import { findPemBlocks, writePem } from './pem.ts';

function notesOn(certificate: Certificate): string[] {
  const { subject, issuer, selfIssued, key, notUnderstood, oidcIssuer } = certificate;
  const notes = [
    subject.text !== '' && `Subject: ${subject.text}.`,
    selfIssued ? 'It names itself as its issuer.' : `Issuer: ${issuer.text}.`,
    `Serial number: ${certificate.serial}.`,
    actsAsAuthority(certificate) && 'Trusting it trusts everyone to whom it issues a certificate for their email.',
    certificate.nameConstraints && 'It may vouch only for certain names.',
    oidcIssuer && `A Sigstore certificate, for an identity confirmed by ${oidcIssuer}.`,
    (key.weak || (!selfIssued && isWeakAlgorithm(certificate.algorithm))) && 'It relies on weak cryptography.',
    key.family === 'unsupported' && `sigtrail cannot check signatures made with ${key.description}.`,
    notUnderstood.length > 0 && `It cannot be used: sigtrail does not understand its extension ${notUnderstood[0]}.`,
  ];
  return notes.filter((note): note is string => Boolean(note));
}

export async function certificateItem(der: Bytes): Promise<KeyItem> {
  const certificate = await certificateFrom(toBase64(der));
  const content = writePem('CERTIFICATE', der);
  const what = actsAsAuthority(certificate) ? 'Certificate authority' : 'Certificate';
  return {
    format: 'x509',
    kind: 'x509-certificate',
    id: await sha256Hex(content),
    content,
    fingerprint: certificate.fingerprint,
    description: `${what}, ${certificate.key.description}`,
    identities: identitiesOf(certificate),
    validFrom: certificate.notBefore,
    validUntil: certificate.notAfter,
    notes: notesOn(certificate),
  };
}

export async function crlItem(der: Bytes): Promise<KeyItem> {
  const { issuer, entries, thisUpdate, nextUpdate, partial } = readCrl(der);
  const content = writePem('X509 CRL', der);
  const notes = [`Issued by ${issuer.text} at ${utcTime(thisUpdate)}.`];
  if (nextUpdate !== null) notes.push(`A newer list is due by ${utcTime(nextUpdate)}; this one still applies then.`);
  if (partial) notes.push("It holds only a part of its issuer's revocations.");
  return {
    format: 'x509',
    kind: 'x509-crl',
    id: await sha256Hex(content),
    content,
    fingerprint: null,
    description: `Revocation list, ${count(entries.size, 'certificate')}`,
    identities: [issuer.commonName ?? issuer.text],
    validFrom: thisUpdate,
    validUntil: null,
    notes,
  };
}

function derOf(item: KeyItem): Bytes {
  const der = findPemBlocks(decodeBinary(item.content))[0]?.der;
  if (!der) throw new SigtrailError('bad-file', 'A stored X.509 key is damaged.', 'Remove it and add it again.');
  return der;
}

export function certificateOf(item: KeyItem): Promise<Certificate> {
  return certificateFrom(toBase64(derOf(item)));
}

export function crlOf(item: KeyItem): Crl {
  return readCrl(derOf(item));
}
