import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { findLine, fromBase64, fromHex, toBase64, toHex } from '../../../src/base/bytes.ts';
import { decodeSavedText } from '../../../src/base/saved-text.ts';
import { VERSION } from '../../../src/base/version.ts';
import { visible, visibleLines } from '../../../src/base/wording.ts';

describe('bytes', () => {
  it('agree with Node on hex and base64', () => {
    fc.assert(
      fc.property(fc.uint8Array({ maxLength: 9000, size: 'max' }), (bytes) => {
        const [hex, base64] = ['hex', 'base64'].map((encoding) => Buffer.from(bytes).toString(encoding));
        expect([toHex(bytes), toBase64(bytes)]).toEqual([hex, base64]);
        expect([fromHex(hex.toUpperCase()), fromBase64(base64)].map(toHex)).toEqual([hex, hex]);
      }),
      { numRuns: 30 },
    );
  });

  it('have their lines found as a pattern finds them', () => {
    const texts = fc
      .array(fc.constantFrom('\n', '-', '--x', '\n-----', 'x', ' '), { size: 'medium' })
      .map((it) => it.join(''));
    fc.assert(
      fc.property(texts, fc.constantFrom('--x', '-----x', '---', 'x-'), fc.nat(20), (text, opening, from) => {
        const pattern = Object.assign(new RegExp(`^${opening}`, 'gm'), { lastIndex: from });
        expect(findLine(Buffer.from(text), opening, from)).toBe(pattern.exec(text)?.index ?? -1);
      }),
      { numRuns: 2000 },
    );
  });
});

describe('saved text', () => {
  const utf16 = (text) => Buffer.from(text, 'utf16le');
  const ways = [
    (text) => Buffer.from(text),
    (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`),
    (text) => utf16(text),
    (text) => utf16(`\ufeff${text}`),
    (text) => utf16(`\ufeff${text.replaceAll('\n', '\r')}`).swap16(),
  ];

  it('reads alike however it was saved', () => {
    fc.assert(
      fc.property(fc.array(fc.string({ minLength: 1 })), fc.constantFrom(...ways), (lines, save) => {
        const text = ['Zoë Example', ...lines].join('\n');
        expect(decodeSavedText(save(text)).text).toBe(text);
      }),
    );
  });

  it('falls back to Windows-1252', () => {
    expect(decodeSavedText(Buffer.from([0x8a, 0x6f, 0xeb, 0x80]))).toEqual({ text: 'Šoë€', encoding: 'windows-1252' });
  });
});

it('spells out characters that hide or reorder text', () => {
  expect(visible('a\u202eb\u200b\x1b[2J\n é')).toBe('a⟨U+202E⟩b⟨U+200B⟩⟨U+001B⟩[2J⟨U+000A⟩ é');
  expect(visibleLines('a\r\n\tb')).toBe('a⟨U+000D⟩\n\tb');
});

it('has the version of package.json', () => {
  expect(VERSION).toBe(JSON.parse(readFileSync('package.json', 'utf8')).version);
});
