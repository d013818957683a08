import { defineConfig } from '@playwright/test';
import { CHROMIUM_ARGS, findChromium, findHeadlessShell } from './scripts/chromium.ts';

/** These close tabs, go offline or change the browser itself. */
const OWN_CONTEXT = /(browsers|embed|offline|package|page-safety|storage|webkit)\.spec/;

export default defineConfig({
  testDir: 'test/e2e',
  outputDir: `${process.env.SIGTRAIL_DIST ?? '.cache'}/test-results`,
  timeout: 120_000,
  expect: { timeout: 30_000 },
  workers: 2,
  retries: process.env.CI ? 1 : 0,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  use: {
    launchOptions: { executablePath: findHeadlessShell() ?? findChromium(), args: CHROMIUM_ARGS },
    // It would cache the whole app in every test. Those that are about it allow it.
    serviceWorkers: 'block',
  },
  projects: [
    { name: 'own', testMatch: OWN_CONTEXT },
    // Each test serves the app on a new port, and so still starts with an empty store.
    { name: 'shared', testIgnore: OWN_CONTEXT, use: { reuseContext: true } },
  ],
});
