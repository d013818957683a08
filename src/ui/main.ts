import { mount } from 'svelte';
import { startEngine } from '../engine/client.ts';
import { hasLink } from './link.ts';
import App from './shell/App.svelte';
import './styles/tokens.css';
import './styles/base.css';
import './styles/controls.css';
import { Workspace } from './workspace.svelte.ts';

// A page that frames this one must not reach the auditor's store.
const guest = window.top !== window.self;

const expectsAudit = hasLink(new URLSearchParams(location.search));
const workspace = new Workspace(startEngine({ guest, expectsAudit }), guest);

// In a task of its own, so that the worker starts loading first.
setTimeout(() => mount(App, { target: document.body, props: { workspace } }));
