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

if (expectsAudit) void workspace.open((control) => openAddressed(workspace.engine, null, control));

/** A worker starts through this thread, so drawing the page first would hold an audit up. */
const MOST_WAIT_MILLISECONDS = 250;
const waited = new Promise((done) => setTimeout(done, expectsAudit ? MOST_WAIT_MILLISECONDS : 0));
void Promise.race([workspace.engine.started, waited]).then(() =>
  mount(App, { target: document.body, props: { workspace } }),
);
