import { PARAMETER_KINDS } from '../ui/link-parameters.ts';
import type { FrameMessage, HostMessage, Theme } from './messages.ts';

const ATTRIBUTES = { ...PARAMETER_KINDS, size: 'text', name: 'text' };

const FRAME_URL = new URL('embed.html', (document.currentScript as HTMLScriptElement).src);
/** Frames that the element made, with the element that speaks for each. */
const owners = new Map<HTMLIFrameElement, HTMLElement>();

/** Spaces part a list's values, but may also stand inside a fingerprint. Commas part those. */
function valuesOf(text: string, kind: string): string[] {
  if (kind === 'urls' || kind === 'words') return text.trim().split(/\s+/);
  return kind === 'fingerprints' ? text.trim().split(/\s*,\s*|(?<=\S{40})\s+|\s+(?=SHA256:|\S{40})/) : [text];
}

/** Sites switch themes in many ways, but light text always means a dark one. */
function themeAround(element: HTMLElement): Theme {
  const chosen = element.getAttribute('theme');
  if (chosen === 'light' || chosen === 'dark') return chosen;
  // A canvas turns any CSS colour into RGB.
  const canvas = document.createElement('canvas').getContext('2d', { willReadFrequently: true });
  if (!canvas) return 'light';
  canvas.fillStyle = getComputedStyle(element).color;
  canvas.fillRect(0, 0, 1, 1);
  const [red = 0, green = 0, blue = 0] = canvas.getImageData(0, 0, 1, 1).data;
  return 0.299 * red + 0.587 * green + 0.114 * blue > 140 ? 'dark' : 'light';
}

/** Ours, and the plain `<iframe>`s of the page that show the same embed.html. */
function frames(): [HTMLIFrameElement, HTMLElement][] {
  const plain = [...document.querySelectorAll('iframe')].filter(({ src }) => src.split('?')[0] === FRAME_URL.href);
  return [...owners, ...plain.map((frame): [HTMLIFrameElement, HTMLElement] => [frame, frame])];
}

function sendTheme(frame: HTMLIFrameElement, owner: HTMLElement): void {
  if (frame === owner && new URL(frame.src).searchParams.has('theme')) return;
  const message: HostMessage = { type: 'sigtrail:theme', detail: themeAround(owner) };
  // A frame is see-through only while both sides agree on the scheme.
  frame.style.colorScheme = message.detail;
  frame.contentWindow?.postMessage(message, '*');
}

function sendThemes(): void {
  for (const [frame, owner] of frames()) sendTheme(frame, owner);
}

function hear({ source, origin, data }: MessageEvent<FrameMessage | null>): void {
  const [frame, owner] = frames().find(([candidate]) => candidate.contentWindow === source) ?? [];
  if (!frame || !owner || origin !== FRAME_URL.origin) return;
  if (data?.type === 'sigtrail:size') {
    frame.style.height = `${data.detail.height}px`;
    sendTheme(frame, owner);
  } else if (data?.type === 'sigtrail:report' || data?.type === 'sigtrail:error') {
    owner.dispatchEvent(new CustomEvent(data.type, { detail: data.detail, bubbles: true, composed: true }));
  }
}

/** The audit runs in a frame of the app's own origin, which keeps styles and scripts apart both ways. */
class SigtrailVerifier extends HTMLElement {
  static readonly observedAttributes = [...Object.keys(ATTRIBUTES), 'theme'];
  private readonly frame = document.createElement('iframe');
  private shown = '';

  constructor() {
    super();
    this.frame.title = 'sigtrail: who wrote this history';
    this.frame.allow = 'clipboard-write';
    Object.assign(this.frame.style, { display: 'block', width: '100%', height: '5rem', border: '0' });
    this.attachShadow({ mode: 'open' }).append(this.frame);
  }

  connectedCallback(): void {
    owners.set(this.frame, this);
    this.show();
  }

  disconnectedCallback(): void {
    owners.delete(this.frame);
  }

  attributeChangedCallback(): void {
    // Several attributes are often set in a row, and only the last state is worth an audit.
    queueMicrotask(() => this.isConnected && this.show());
  }

  private show(): void {
    const params = new URLSearchParams();
    for (const [name, kind] of Object.entries(ATTRIBUTES)) {
      const text = this.getAttribute(name);
      const values = text === null ? [] : valuesOf(text, kind);
      for (const value of values) {
        // URLs are resolved against the host page, not the frame.
        const isUrl = kind.startsWith('url') && value !== '' && URL.canParse(value, document.baseURI);
        params.append(name, isUrl ? new URL(value, document.baseURI).href : value);
      }
    }
    if (String(params) === this.shown) return sendTheme(this.frame, this);
    this.shown = String(params);
    params.set('theme', themeAround(this));
    this.frame.src = `${FRAME_URL.href}?${params}`;
  }
}

if (!customElements.get('sigtrail-verifier')) {
  window.addEventListener('message', hear);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', sendThemes);
  const observer = new MutationObserver(sendThemes);
  const watch = (): void => {
    for (const element of [document.documentElement, document.body]) observer.observe(element, { attributes: true });
    // A site that fades between themes shows its new colour only afterwards.
    document.addEventListener('transitionend', ({ propertyName }) => propertyName === 'color' && sendThemes());
  };
  if (document.body) watch();
  else document.addEventListener('DOMContentLoaded', watch);
  customElements.define('sigtrail-verifier', SigtrailVerifier);
}
