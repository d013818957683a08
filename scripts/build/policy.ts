import { createHash } from 'node:crypto';
import type { Plugin } from 'vite';

/** The user names the hosts, so `connect-src` cannot; a test shows that no other is contacted. */
const COMMON = ["default-src 'none'", 'connect-src http: https: data: blob:', "base-uri 'none'", "form-action 'none'"];

export function hashSource(text: string): string {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

export function policyTag(directives: string[]): string {
  return `<meta http-equiv="Content-Security-Policy" content="${[...COMMON, ...directives].join('; ')}" />`;
}

function withPolicy(html: string): string {
  const inline = [...html.matchAll(/<script>(.*?)<\/script>/g)].map(([, script]) => hashSource(script!));
  const others = ['worker', 'style', 'img', 'manifest'].map((kind) => `${kind}-src 'self'`);
  const tag = policyTag([["script-src 'self'", ...inline].join(' '), ...others]);
  return html.replace(/<meta charset=[^>]*>/, (charset) => `${charset}\n    ${tag}`);
}

/** The policy goes into the HTML, since a static host may send no headers. */
export function contentSecurityPolicy(): Plugin {
  return { name: 'content-security-policy', apply: 'build', transformIndexHtml: withPolicy };
}
