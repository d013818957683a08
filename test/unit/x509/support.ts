import { createHash, createPrivateKey, createPublicKey, sign as signBytes, X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { p256 } from '@noble/curves/nist.js';
import * as asn1 from 'asn1js';
import { Certificate } from 'pkijs';
import x509 from '../../../src/signatures/x509/index.ts';
import { readKeyFile } from '../../../src/trust/keys/read-key-file.ts';
import { run, scratch, START_TIME } from '../../fixtures/git.ts';
import { signingArguments } from '../../fixtures/x509.ts';

export const bytes = (content) => new Uint8Array(Buffer.from(content));
export const PAYLOAD = bytes('tree 4b825dc642cb6eb9a060e54bf8d69288fbee4904\n\nA change\n');
export const derOf = ({ pem }) => Buffer.from(pem.replace(/-----.*-----/g, ''), 'base64');

export function armor(der) {
  const body = Buffer.from(der)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return bytes(`-----BEGIN SIGNED MESSAGE-----\n${body}-----END SIGNED MESSAGE-----\n`);
}

/** By OpenSSL, as DER. With attributes it claims the present. */
export function opensslSign(signer, flags = ['-noattr'], enclose = undefined) {
  return run('openssl', signingArguments(signer, { flags, enclose }), { input: PAYLOAD });
}

export function fileOf(content) {
  const path = join(scratch(), 'file');
  writeFileSync(path, content);
  return path;
}

/** OpenSSL's second opinion. Without `roots` it checks the maths alone. */
export function opensslAccepts(der, { roots, time = START_TIME, flags = [] } = {}) {
  const store = roots && ['-no-CApath', '-no-CAstore', '-CAfile', fileOf(roots.map(({ pem }) => pem).join(''))];
  const trust = store ? [...store, '-partial_chain', '-attime', String(time)] : ['-noverify'];
  try {
    run('openssl', ['cms', '-verify', '-binary', '-inform', 'DER', '-content', fileOf(PAYLOAD), ...trust, ...flags], {
      input: der,
    });
    return true;
  } catch {
    return false;
  }
}

export async function itemsOf(files) {
  const readings = await Promise.all(files.map(({ pem }) => readKeyFile(bytes(pem))));
  return readings.flatMap(({ items }) => items);
}

export async function check(der, { keys = [], payload = PAYLOAD } = {}) {
  return (await x509.createChecker(await itemsOf(keys))).check(armor(der), payload);
}

/** `verdict` is "trusted" or the reason. `line(label)` is one line of the explanation. */
export async function judge(
  der,
  { trusted = [], known = [], revoked = [], time = START_TIME, email = 'ada@example.com' },
) {
  const signature = await check(der, { keys: [...trusted, ...known, ...revoked] });
  if (signature.status !== 'good') return { verdict: signature.reason, detail: signature.detail };
  const keys = { trusted: await itemsOf(trusted), known: await itemsOf(known), revoked: await itemsOf(revoked) };
  const keyring = await x509.createKeyring(keys);
  await keyring.prepare([signature.signer]);
  const context = { time, latestTime: time, email };
  const judgement = keyring.judge(signature, context);
  const lines = keyring.explain(signature, context);
  return {
    ...judgement,
    verdict: judgement.granted ? 'trusted' : judgement.reason,
    revocation: keyring.revocation(signature, context),
    lines,
    line: (label) => lines.find((line) => line.label === label),
  };
}

export const oid = (value) => new asn1.ObjectIdentifier({ value });
const sequence = (...value) => new asn1.Sequence({ value });
const set = (...value) => new asn1.Set({ value });
const tagged = (...value) => new asn1.Constructed({ idBlock: { tagClass: 3, tagNumber: 0 }, value });
const octets = (valueHex) => new asn1.OctetString({ valueHex });
const parsed = (der) => asn1.fromBER(der).result;

export const DATA = '1.2.840.113549.1.7.1';
export const attribute = {
  contentType: (type = DATA) => sequence(oid('1.2.840.113549.1.9.3'), set(oid(type))),
  digest: (hash = 'sha256') =>
    sequence(oid('1.2.840.113549.1.9.4'), set(octets(createHash(hash).update(PAYLOAD).digest()))),
  time: (seconds) =>
    sequence(oid('1.2.840.113549.1.9.5'), set(new asn1.UTCTime({ valueDate: new Date(seconds * 1000) }))),
};

/** What OpenSSL's command cannot make: any signing time or none, odd attributes, Ed25519. The maths is Node's. */
export function assemble(signer, options = {}) {
  const key = createPrivateKey(readFileSync(signer.key));
  const isEdwards = key.asymmetricKeyType === 'ed25519';
  const hash = isEdwards ? 'sha512' : 'sha256';
  const {
    time,
    enclose = [],
    accept = () => true,
    algorithm = isEdwards ? '1.3.101.112' : '1.2.840.10045.4.3.2',
  } = options;
  const { attributes = [attribute.contentType(), ...(time ? [attribute.time(time)] : []), attribute.digest(hash)] } =
    options;
  const signed = Buffer.from(set(...attributes).toBER());
  let value;
  do value = signBytes(isEdwards ? null : hash, signed, key);
  while (!accept(value));
  const { issuer, serialNumber } = Certificate.fromBER(new X509Certificate(signer.pem).raw);
  const digest = sequence(oid(`2.16.840.1.101.3.4.2.${isEdwards ? 3 : 1}`));
  const one = new asn1.Integer({ value: 1 });
  const id = sequence(issuer.toSchema(), serialNumber);
  const info = sequence(one, id, digest, tagged(...attributes), sequence(oid(algorithm)), octets(value));
  const certificates = tagged(...[signer, ...enclose].map((certificate) => parsed(derOf(certificate))));
  const data = sequence(one, set(digest), sequence(oid(DATA)), certificates, set(info));
  return Buffer.from(sequence(oid('1.2.840.113549.1.7.2'), tagged(data)).toBER());
}

/** The same ECDSA-signed certificate with the other valid `s`, which anyone can work out. */
export function reshaped(certificate) {
  const order = 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n;
  const [signed, algorithm, signature] = parsed(derOf(certificate)).valueBlock.value;
  const [r, s] = parsed(signature.valueBlock.valueHexView).valueBlock.value;
  const valueHex = sequence(r, asn1.Integer.fromBigInt(order - s.toBigInt())).toBER();
  const der = Buffer.from(sequence(signed, algorithm, new asn1.BitString({ valueHex })).toBER());
  const pem = new X509Certificate(der).toString();
  return { ...certificate, pem, path: fileOf(pem) };
}

/** A certificate in the name of a P-256 issuer, with the other key that fits its signature on `certificate`. */
export function madeUpIssuer(certificate) {
  const { tbsView, signatureValue } = Certificate.fromBER(derOf(certificate));
  const signature = p256.Signature.fromBytes(signatureValue.valueBlock.valueHexView, 'der');
  const digest = createHash('sha256').update(tbsView).digest();
  const real = createPublicKey(certificate.issuer.pem).export({ type: 'spki', format: 'der' });
  const keys = [0, 1].map((bit) => signature.addRecoveryBit(bit).recoverPublicKey(digest).toBytes(false));
  const other = keys.map((point) => Buffer.concat([real.subarray(0, -65), point])).find((key) => !key.equals(real));
  const path = fileOf(
    createPublicKey({ key: other, type: 'spki', format: 'der' }).export({ type: 'spki', format: 'pem' }),
  );
  const subject = `/CN=${certificate.issuer.name}`;
  return {
    pem: run('openssl', ['x509', '-new', '-subj', subject, '-key', certificate.key, '-force_pubkey', path]).toString(),
  };
}
