import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { auditRepository } from '../fixtures/audit.ts';
import { sshKey, TestRepository } from '../fixtures/git.ts';
import { pgpKey } from '../fixtures/openpgp.ts';
import { certified } from '../fixtures/ssh.ts';
import { x509Authority, x509Signer } from '../fixtures/x509.ts';

const SIGNATURE_HEADER = /^gpgsig .*\n( .*\n)*/m;
/** Inside a signature, every so many bytes are changed. Outside it, every byte is. */
const SIGNATURE_STRIDE = 5;

const FORMATS = {
  SSH() {
    const signer = sshKey('alice');
    return { signer, trust: signer.line() };
  },
  'SSH with a certificate'() {
    const authority = sshKey('authority');
    const signer = certified(sshKey('alice', { type: 'ecdsa' }), authority);
    return { signer, trust: `* cert-authority ${authority.publicKey}` };
  },
  OpenPGP() {
    const signer = pgpKey('alice');
    return { signer, trust: signer.armored() };
  },
  'X.509'() {
    const issuer = x509Authority();
    return { signer: x509Signer('alice', { issuer }), trust: issuer.pem };
  },
};

/** Commits that differ from `text` in one byte, which is flipped, dropped or added. One character a byte. */
function* neighbours(text) {
  const { index, 0: header } = SIGNATURE_HEADER.exec(text);
  for (let at = 0; at < text.length; at++) {
    const inSignature = at > index + 'gpgsig '.length && at < index + header.length - 2;
    if (inSignature && at % SIGNATURE_STRIDE !== 0) continue;
    const [before, own, after] = [text.slice(0, at), text[at], text.slice(at + 1)];
    yield before + String.fromCharCode(own.charCodeAt(0) ^ (1 << (at % 8))) + after;
    if (inSignature) continue;
    yield before + after;
    yield before + '\n \0\r'[at % 4] + own + after;
  }
  yield `${text}\n`;
}

/** Written without git, which would take a process for each. */
function storeCommit({ dir }, text) {
  const object = Buffer.from(`commit ${text.length}\0${text}`, 'latin1');
  const oid = createHash('sha1').update(object).digest('hex');
  const folder = join(dir, '.git/objects', oid.slice(0, 2));
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, oid.slice(2)), deflateSync(object));
  return oid;
}

it.each(Object.keys(FORMATS))('%s: a commit whose content was altered is never trusted', async (format) => {
  const { signer, trust } = FORMATS[format]();
  const repository = new TestRepository();
  repository.commit({ signer });
  const genuine = repository.commit({ signer, message: 'Pay Zoë 10\n\nAs agreed.\n' });
  const text = repository.read('commit', genuine).toString('latin1');
  const twins = new Map([...new Set(neighbours(text))].map((twin) => [storeCommit(repository, twin), twin]));
  const refs = [...twins.keys()].map((oid) => `${oid} refs/heads/${oid}\n`);
  writeFileSync(join(repository.dir, '.git/packed-refs'), refs.join(''));

  const { verdict } = await auditRepository(repository, { trust: [trust], noChain: true });
  expect(verdict(genuine)).toBe('trusted');
  // A signature may have slack of its own, such as a checksum. What it covers has none.
  const contentOf = (commit) => commit.replace(SIGNATURE_HEADER, '');
  const altered = [...twins].filter(([, twin]) => contentOf(twin) !== contentOf(text));
  expect(altered.length).toBeGreaterThan(600);
  expect(altered.filter(([oid]) => !verdict(oid) || verdict(oid) === 'trusted')).toEqual([]);
});
