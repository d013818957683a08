import { mount } from 'svelte';
import { startEngine } from '../engine/client.ts';
import { hasLink } from './link.ts';
import { openAddressed } from './shell/addressed.ts';
import App from './shell/App.svelte';
import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';
import { Workspace } from './workspace.svelte.ts';

// A page that frames this one must not reach the auditor's store.
const guest = window.top !== window.self;

const expectsAudit = hasLink(new URLSearchParams(location.search));
const workspace = new Workspace(startEngine({ guest, expectsAudit }), guest);

/** A short audit shows its answer sooner if the page is not first drawn without it. */
const MOST_WAIT_MILLISECONDS = 250;

async function auditLink(): Promise<void> {
  // Chromium animates its offer to install the app, which takes about as much work as a short audit.
  const manifests = document.querySelectorAll('link[rel=manifest]');
  for (const manifest of manifests) manifest.remove();
  await workspace.open((control) => openAddressed(workspace.engine, null, control));
  document.head.append(...manifests);
}

const waited = new Promise((done) => setTimeout(done, MOST_WAIT_MILLISECONDS));
void Promise.race([expectsAudit && auditLink(), waited]).then(() =>
  mount(App, { target: document.body, props: { workspace } }),
);
