import fc from 'fast-check';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { SigtrailError } from '../../../src/base/errors.ts';
import { blobSource } from '../../../src/git/files.ts';
import { parseAddress, publicUrl, throughProxy } from '../../../src/sources/remote/address.ts';
import { ChunkReader } from '../../../src/sources/remote/chunk-reader.ts';
import { explainNoAnswer } from '../../../src/sources/remote/failures.ts';
import { locate } from '../../../src/sources/remote/locate.ts';
import { readPacket, writePackets } from '../../../src/sources/remote/packets.ts';
import { spool } from '../../../src/sources/remote/spool.ts';

const url = new URL('https://git.example.com/project.git');

function readerOf(bytes, pieceLength) {
  return new ChunkReader(
    (async function* () {
      for (let at = 0; at < bytes.length; at += pieceLength) yield bytes.subarray(at, at + pieceLength);
    })(),
  );
}

afterEach(() => vi.unstubAllGlobals());

it('keeps a download as it came, whatever length the server claimed', async () => {
  const error = fc.oneof(fc.constantFrom(0, null), fc.integer({ min: -50, max: 50 }));
  await fc.assert(
    fc.asyncProperty(fc.array(fc.uint8Array()), error, async (chunks, error) => {
      const whole = new Uint8Array(Buffer.concat(chunks));
      const blob = await spool(chunks, error === null ? null : Math.max(0, whole.length + error), {});
      const source = blobSource(blob);
      expect([new Uint8Array(await blob.arrayBuffer()), await source.read(0, source.size)]).toEqual([whole, whole]);
    }),
  );
});

it.each(['-1', '1.5', 'many'])('downloads a file whose length is given as %s', async (length) => {
  const body = '# v2 git bundle\n';
  vi.stubGlobal('fetch', async () => new Response(body, { headers: { 'content-length': length } }));
  const { file } = await locate(parseAddress('https://files.example.com/a.bundle'), {});
  expect(await file.text()).toBe(body);
});

describe('packets', () => {
  it('reads back what was written, however it is cut into pieces', async () => {
    const packets = fc.array(fc.option(fc.uint8Array({ maxLength: 300 })));
    await fc.assert(
      fc.asyncProperty(packets, fc.integer({ min: 1, max: 400 }), async (written, pieceLength) => {
        const reader = readerOf(writePackets(written), pieceLength);
        for (const packet of written) expect(await readPacket(reader, url)).toEqual(packet);
        await expect(readPacket(reader, url)).rejects.toThrow('cut off');
      }),
    );
  });

  it('ends any other input with a message', async () => {
    await fc.assert(
      fc.asyncProperty(fc.stringMatching(/^[0-3a-g ]{0,60}$/), async (text) => {
        const reader = readerOf(new TextEncoder().encode(text), 3);
        const readAll = async () => {
          for (;;) await readPacket(reader, url);
        };
        await expect(readAll()).rejects.toBeInstanceOf(SigtrailError);
      }),
    );
  });
});

describe('addresses', () => {
  it.each(['git@git.example.com:team/project.git', 'ssh://git@git.example.com:2222/team/project.git'])(
    'suggests https for %s',
    (text) => {
      const hint = expect.stringContaining('https://git.example.com/team/project.git');
      expect(() => parseAddress(text)).toThrow(expect.objectContaining({ code: 'unsupported-source', hint }));
    },
  );

  it('takes a pasted address, and refuses what is none', () => {
    expect(parseAddress(' git.example.com/project.git#readme\n')).toEqual({ url, credentials: null, proxy: null });
    for (const text of ['', 'file:///tmp/repo', 'javascript:1', 'project']) {
      expect(() => parseAddress(text)).toThrow('not an http or https address');
    }
  });

  it('leaves no secret in the address that is stored', () => {
    fc.assert(
      fc.property(fc.string({ minLength: 1 }), (password) => {
        const secret = encodeURIComponent(password);
        const address = parseAddress(`https://ada:${secret}@git.example.com/project.git?private_token=${secret}&v=1`);
        expect(address.credentials).toEqual({ username: 'ada', password });
        expect(publicUrl(address.url)).toBe(`${url}?v=1`);
      }),
    );
  });

  it("follows both forms of isomorphic-git's proxy convention", () => {
    const through = (proxy) => throughProxy(url, parseAddress(url.href, { proxy }).proxy).href;
    expect(through('https://proxy.example.com/')).toBe('https://proxy.example.com/git.example.com/project.git');
    expect(through('https://proxy.example.com/go?')).toBe(`https://proxy.example.com/go?${url}`);
    expect(through(' ')).toBe(url.href);
  });
});

it('names mixed content without asking the network', async () => {
  const fetch = vi.fn();
  vi.stubGlobal('fetch', fetch);
  vi.stubGlobal('location', { origin: 'https://app.example.com' });
  const { message } = await explainNoAnswer(new URL('http://git.example.com/'), new TypeError());
  expect(message).toContain('over plain http');
  expect(fetch).not.toHaveBeenCalled();
});
