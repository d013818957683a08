import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export const CHROMIUM_ARGS = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];

export function findOnPath(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? '').split(delimiter);
  return names.flatMap((name) => folders.map((folder) => join(folder, name))).find((path) => existsSync(path));
}

/** Undefined leaves the choice to Playwright, which then uses its own download. */
export function findChromium(): string | undefined {
  return process.env.SIGTRAIL_CHROMIUM ?? findOnPath('chromium', 'chromium-browser', 'google-chrome');
}

/** The same engine without a browser's window around it, which costs more than most tests do. */
export function findHeadlessShell(): string | undefined {
  return process.env.SIGTRAIL_CHROMIUM ?? findOnPath('chromium-headless-shell');
}

export function findFirefox(): string | undefined {
  return process.env.SIGTRAIL_FIREFOX ?? findOnPath('firefox-esr', 'firefox');
}

export function findWebKit(): string | undefined {
  return findOnPath('Xvfb') && findOnPath('WebKitWebDriver');
}
