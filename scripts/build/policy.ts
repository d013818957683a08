import type { Plugin } from 'vite';

/** The user names the hosts, so `connect-src` cannot; a test shows that no other is contacted. */
const COMMON = ["default-src 'none'", 'connect-src http: https: data: blob:', "base-uri 'none'", "form-action 'none'"];

export function policyTag(directives: string[]): string {
  return `<meta http-equiv="Content-Security-Policy" content="${[...COMMON, ...directives].join('; ')}" />`;
}

/** The policy goes into the HTML, since a static host may send no headers. */
export function contentSecurityPolicy(): Plugin {
  const tag = policyTag(['script', 'worker', 'style', 'img', 'manifest'].map((kind) => `${kind}-src 'self'`));
  return {
    name: 'content-security-policy',
    apply: 'build',
    transformIndexHtml: (html) => html.replace(/<meta charset=[^>]*>/, (charset) => `${charset}\n    ${tag}`),
  };
}
