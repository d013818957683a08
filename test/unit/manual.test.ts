import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';
import { findingAdvice } from '../../src/advice/remedies.ts';
import { HELP } from '../../src/cli/help.ts';
import { LINK_PARAMETERS } from '../../src/ui/link-parameters.ts';

const PAGES = readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : []));
const read = (path) => readFileSync(path, 'utf8');
const found = (text, pattern) => [...text.matchAll(pattern)].map(([, part]) => part);

/** As GitHub names them. */
function anchorsOf(path) {
  const headings = found(read(path), /^#+ (.*)/gm);
  return headings.map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

it.each(['README.md', ...PAGES])('every link of %s leads somewhere', (page) => {
  const broken = found(read(page), /\]\((?!https?:)([^)]+)\)/g).filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file ? join(dirname(page), file) : page;
    return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});

it('the README leads to every page', () => {
  expect(PAGES.filter((page) => !read('README.md').includes(`](${page})`))).toEqual([]);
});

it("the command's page has the flags of --help, and no others", () => {
  const flagsIn = (text) => new Set(found(text, /(--[a-z][a-z-]+)/g));
  expect(flagsIn(read('docs/command.md'))).toEqual(flagsIn(HELP));
});

it("the page's manual has every parameter of a link", () => {
  const names = LINK_PARAMETERS.map((name) => name.replace(/^certificate-.*/, 'certificate-…'));
  expect(names.filter((name) => !read('docs/page.md').includes(`\`${name}\``))).toEqual([]);
});

it('each finding of a chain, a scheme or a journal has advice of its own', () => {
  const pages = ['chain', 'schemes', 'shiplog'].map((name) => read(`docs/${name}.md`)).join('');
  const codes = found(
    pages,
    /`((?:root|key|keyring|signers?|journal|repo|policy|trust|trailer|shiplog)-(?!reference|trust)[a-z-]+)`/g,
  );
  const general = findingAdvice('no-such-code').advice;
  expect(codes).toContain('key-expired');
  expect(codes.filter((code) => findingAdvice(code).advice === general)).toEqual([]);
});
