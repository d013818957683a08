// Makes the bundled example anew, with fresh keys: `npx tsx scripts/make-example.ts`.
// It needs git, ssh-keygen, gpg and openssl.
import { copyFileSync, writeFileSync } from 'node:fs';
import { profileFrom } from '../src/audit/inputs.ts';
import { encodeUtf8 } from '../src/base/bytes.ts';
import { writeProfileFile } from '../src/evidence/profile-file.ts';
import { makeExample } from '../test/fixtures/example.ts';

const target = (name: string): URL => new URL(`../src/ui/example/${name}`, import.meta.url);

const { bundle, tampered, keys, root, shiplogRoot } = makeExample();
const trust = Object.entries(keys).map(([name, text]) => ({ name, bytes: encodeUtf8(text) }));

copyFileSync(bundle, target('lighthouse.bundle'));
copyFileSync(tampered, target('lighthouse-tampered.bundle'));
writeFileSync(
  target('profile.json'),
  writeProfileFile(await profileFrom({ origin: 'link', trust, root, shiplogRoot })),
);
