import { spawnSync } from 'node:child_process';
import { findChromium, findFirefox, findHeadlessShell, findOnPath, findWebKit } from './chromium.ts';

/** The programs that make the tests' fixtures, each with its Debian package. */
const TOOLS = {
  git: 'git',
  'ssh-keygen': 'openssh-client',
  gpg: 'gnupg',
  gpgsm: 'gpgsm',
  openssl: 'openssl',
  zip: 'zip',
  tar: 'tar',
  xz: 'xz-utils',
  bsdtar: 'libarchive-tools',
};

function succeeds(...[command, ...args]: string[]): boolean {
  return spawnSync(command!, args, { stdio: 'inherit' }).status === 0;
}

function missingTools(): string[] {
  return Object.entries(TOOLS).flatMap(([tool, name]) => (findOnPath(tool) ? [] : [name]));
}

function installWithApt(packages: string[]): void {
  if (packages.length === 0 || !findOnPath('apt-get')) return;
  console.log(`Installing ${packages.join(', ')}`);
  const apt = [
    ...(process.getuid?.() === 0 ? [] : ['sudo']),
    'env',
    'DEBIAN_FRONTEND=noninteractive',
    'apt-get',
    '-qq',
  ];
  succeeds(...apt, 'update');
  // One at a time: a distribution that lacks a browser's package should still get the rest.
  for (const name of packages) succeeds(...apt, 'install', '-y', name);
}

installWithApt([
  ...missingTools(),
  ...(findChromium() ? [] : ['chromium']),
  ...(findHeadlessShell() ? [] : ['chromium-headless-shell']),
  ...(findFirefox() ? [] : ['firefox-esr']),
  ...(findWebKit() ? [] : ['webkit2gtk-driver', 'xvfb']),
]);
if (missingTools().length > 0) {
  console.error(`The tests need ${missingTools().join(', ')}. Install them, and run npm test again.`);
  process.exit(1);
}
if (!findChromium() && !succeeds('npx', 'playwright', 'install', 'chromium')) {
  console.error('No Chromium could be installed. Install one, and name it in SIGTRAIL_CHROMIUM if it is not on PATH.');
  process.exit(1);
}
