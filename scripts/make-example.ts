// Makes the bundled example anew, with fresh keys: `npx tsx scripts/make-example.ts`.
// It needs git, ssh-keygen, gpg and openssl.
import { copyFileSync, writeFileSync } from 'node:fs';
import { profileFrom } from '../src/audit/inputs.ts';
import { encodeUtf8 } from '../src/base/bytes.ts';
import { writeProfileFile } from '../src/evidence/profile-file.ts';
import { makeExample, releaseOf } from '../test/fixtures/example.ts';

const target = (name: string): URL => new URL(`../src/ui/example/${name}`, import.meta.url);

const { bundle, tampered, keys, root, shiplogRoot } = makeExample();
const trust = Object.entries(keys).map(([name, text]) => ({ name, bytes: encodeUtf8(text) }));

copyFileSync(bundle, target('lighthouse.bundle'));
copyFileSync(tampered, target('lighthouse-tampered.bundle'));
const release = releaseOf(bundle);
writeFileSync(target('lighthouse-1.1.0.tgz'), release.tarball);
writeFileSync(target('lighthouse-1.1.0-tampered.tgz'), release.tampered);
writeFileSync(target('release.json'), `${JSON.stringify({ tag: release.tag }, null, 2)}\n`);
writeFileSync(
  target('profile.json'),
  writeProfileFile(await profileFrom({ origin: 'link', trust, root, shiplogRoot })),
);
