import { mount } from 'svelte';
import { startEngine } from '../engine/client.ts';
import '../ui/styles/tokens.css';
import '../ui/styles/base.css';
import '../ui/styles/controls.css';
import { Workspace } from '../ui/workspace.svelte.ts';
import Embed from './Embed.svelte';
import { type FrameMessage, type HostMessage, SIZES } from './messages.ts';

const params = new URLSearchParams(location.search);

function applyTheme(theme: unknown): void {
  if (theme === 'light' || theme === 'dark') document.documentElement.dataset.theme = theme;
}

/** Any page may hear this: a guest holds nothing but what that page itself asked for. */
function tellHost(message: FrameMessage): void {
  if (window.parent !== window) window.parent.postMessage(message, '*');
}

applyTheme(params.get('theme'));
window.addEventListener('message', ({ source, data }: MessageEvent<HostMessage | null>) => {
  if (source === window.parent && data?.type === 'sigtrail:theme') applyTheme(data.detail);
});
for (const type of ['sigtrail:report', 'sigtrail:error'] as const) {
  window.addEventListener(type, (event) => tellHost({ type, detail: (event as CustomEvent).detail }));
}
new ResizeObserver(() => {
  tellHost({ type: 'sigtrail:size', detail: { height: Math.ceil(document.body.getBoundingClientRect().height) } });
}).observe(document.body);

document.body.style.background = 'none';
const size = SIZES.find((name) => name === params.get('size')) ?? 'chain';
// Always a guest, framed or not: an embed never opens the auditor's store.
mount(Embed, {
  target: document.body,
  props: { size, workspace: new Workspace(startEngine({ guest: true, expectsAudit: true }), true) },
});
