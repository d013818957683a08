import { copyFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { blobSource } from '../../../src/git/files.ts';
import { openFile } from '../../../src/sources/file.ts';
import { parseAddress } from '../../../src/sources/remote/address.ts';
import { clonePack, openClone } from '../../../src/sources/remote/clone.ts';
import { downloadSmallFile } from '../../../src/sources/remote/download.ts';
import { locate } from '../../../src/sources/remote/locate.ts';
import { serveGit, serveProxy } from '../../fixtures/git-server.ts';
import { run, scratch, TestRepository } from '../../fixtures/git.ts';
import { listen, serveFolders } from '../../fixtures/static-server.ts';

const credentials = { username: 'ada', password: 's3cret' };
const servers = [];
let repo, tip;

async function started(starting) {
  servers.push(await starting);
  return servers.at(-1);
}

async function cloneToMemory(url, access, control = {}) {
  const { file, remote } = await locate(parseAddress(url, access), control);
  return file ? openFile(blobSource(file)) : openClone(remote, await clonePack(remote, control), control);
}

function failureOf(url, access) {
  return cloneToMemory(url, access).then(
    () => expect.unreachable(),
    ({ code, message, hint }) => ({ code, message, hint }),
  );
}

function packet(text) {
  return Buffer.from((Buffer.byteLength(text) + 4).toString(16).padStart(4, '0') + text);
}

/** Adds lines to the end of the ref advertisement. */
function advertising(...lines) {
  return (body, stage) =>
    stage === 'refs' ? Buffer.concat([body.subarray(0, -4), ...lines.map(packet), Buffer.from('0000')]) : body;
}

function redirectTo(origin) {
  return listen((request, response) => response.writeHead(302, { location: origin + request.url }).end());
}

beforeAll(() => {
  repo = new TestRepository();
  repo.commit({ files: { 'a.txt': 'a' } });
  tip = repo.commit({ files: { 'b.txt': 'b' } });
  repo.tag('v1');
  const others = [
    '_shiplog/journal/prod',
    'heads/_shiplog/trust/root',
    'deploys/prod',
    'pull/1/head',
    'merge-requests/1/head',
  ];
  for (const name of others) repo.commitTree({ message: name, ref: `refs/${name}` });
});

afterEach(async () => {
  vi.useRealTimers();
  await Promise.all(servers.splice(0).map((server) => server.close()));
});

describe('cloning', () => {
  it("takes every ref but a forge's own, and all their objects", async () => {
    const { url } = await started(serveGit(repo));
    const progress = [];
    const clone = await cloneToMemory(url, {}, { onProgress: ({ phase }) => progress.push(phase) });
    const lines = repo.git(['for-each-ref', '--format=%(refname) %(objectname)']).split('\n');
    const expected = lines.map((line) => line.split(' ')).filter(([name]) => !/pull|merge-requests/.test(name));
    expect([...clone.refs]).toEqual(expected);
    expect(expected).toHaveLength(5);
    expect(clone.head).toEqual({ ref: 'refs/heads/main', oid: tip });
    for (const oid of repo.git(['rev-list', '--objects', '--no-object-names', ...clone.refs.keys()]).split('\n')) {
      const { type, body } = await clone.objects.read(oid);
      expect(Buffer.from(body)).toEqual(repo.read(type, oid));
    }
    await expect(clone.objects.read(repo.git(['rev-parse', 'refs/pull/1/head']))).rejects.toThrow('missing');
    expect(progress).toContain('downloading');
  });

  it('clones a SHA-256 repository', async () => {
    const wide = new TestRepository({ hash: 'sha256' });
    const oid = wide.commit();
    const clone = await cloneToMemory((await started(serveGit(wide))).url);
    expect(clone).toMatchObject({ hash: 'sha256', head: { oid } });
    expect((await clone.objects.read(oid)).type).toBe('commit');
  });

  it('keeps the marks of a shallow remote', async () => {
    const dir = scratch();
    run('git', ['clone', '-q', '--depth=1', `file://${repo.dir}`, dir]);
    const clone = await cloneToMemory((await started(serveGit({ dir }))).url);
    expect([...clone.shallow]).toEqual([tip]);
    expect(clone.notices).toMatchObject([{ code: 'shallow-clone' }]);
  });

  it('clones from a server without a side band', async () => {
    const rewrite = (body, stage) =>
      stage === 'refs' ? Buffer.from(body.toString().replaceAll('side-band', 'some-hand')) : body;
    const clone = await cloneToMemory((await started(serveGit(repo, { rewrite }))).url);
    expect((await clone.objects.read(tip)).type).toBe('commit');
  });

  it('does not let a name that ends in a blank pass for another ref', async () => {
    const rewrite = advertising(`${repo.git(['rev-parse', 'main~'])} refs/heads/main\u00a0\n`);
    const clone = await cloneToMemory((await started(serveGit(repo, { rewrite }))).url);
    expect(clone.refs.get('refs/heads/main')).toBe(tip);
    expect(clone.notices).toMatchObject([{ code: 'broken-ref', severity: 'error' }]);
  });

  it('tells a bundle by its content, whatever its name', async () => {
    const folder = scratch();
    for (const name of ['repo.git', 'repo.bundle', 'download']) copyFileSync(repo.bundle(), join(folder, name));
    const { origin } = await started(serveFolders({ '/': folder }));
    for (const name of ['repo.git', 'repo.bundle', 'download?id=1']) {
      expect((await cloneToMemory(`${origin}/${name}`)).head.oid).toBe(tip);
    }
    expect(await failureOf(`${origin}/other.bundle`)).toMatchObject({ code: 'not-found' });
  });
});

describe('credentials', () => {
  it('asks for them, tells when they are wrong, and takes them from the address too', async () => {
    const { url } = await started(serveGit(repo, { auth: credentials }));
    expect(await failureOf(url)).toMatchObject({ code: 'credentials-needed' });
    const wrong = await failureOf(url.replace('//', '//ada:wr0ng@'));
    expect(wrong.code).toBe('credentials-refused');
    expect(JSON.stringify(wrong)).not.toContain('wr0ng');
    expect((await cloneToMemory(url, { credentials })).head.oid).toBe(tip);
    expect((await cloneToMemory(url.replace('//', '//ada:s3cret@'))).head.oid).toBe(tip);
  });

  it('follows a redirect to another origin without them', async () => {
    const target = await started(serveGit(repo));
    const { origin } = await started(redirectTo(target.origin));
    expect((await cloneToMemory(`${origin}/repo.git`, { credentials })).head.oid).toBe(tip);
    expect(target.requests).toMatchObject([
      { method: 'GET', authorization: null },
      { method: 'POST', authorization: null },
    ]);
    target.options.auth = credentials;
    expect((await failureOf(`${origin}/repo.git`, { credentials })).message).toContain('do not follow a redirect');
  });

  it('keeps them over a redirect within the origin', async () => {
    const target = await started(serveGit(repo, { auth: credentials, moved: { from: '/old/', to: '/repo.git/' } }));
    expect((await cloneToMemory(`${target.origin}/old`, { credentials })).head.oid).toBe(tip);
  });

  it('goes through a proxy that is named, where they follow no redirect', async () => {
    const target = await started(serveGit(repo, { auth: credentials }));
    const proxy = await started(serveProxy(target));
    expect((await cloneToMemory(target.url, { credentials, proxy: `${proxy.url}/` })).head.oid).toBe(tip);
    expect(proxy.requests.map(({ method }) => method)).toEqual(['GET', 'POST']);

    const seen = [];
    const redirecting = await started(
      listen((request, response) => {
        seen.push(request.url);
        response.writeHead(302, { location: '/other.example.com/repo.git/info/refs' }).end();
      }),
    );
    const failure = await failureOf(target.url, { credentials, proxy: redirecting.origin });
    expect(failure.message).toContain('do not follow a redirect');
    expect(seen.join()).not.toContain('other.example.com');
  });
});

describe('failures', () => {
  it.each([
    [403, 'credentials-needed'],
    [404, 'not-found'],
    [500, 'network'],
  ])('names HTTP %i', async (status, code) => {
    const { origin } = await started(listen((_, response) => response.writeHead(status).end()));
    expect(await failureOf(`${origin}/repo.git`)).toMatchObject({
      code,
      message: expect.stringContaining(`${status}`),
    });
    await expect(downloadSmallFile(`${origin}/keys`)).rejects.toMatchObject({ code });
  });

  it('tells a web page, a dumb server, an empty repository and a closed port apart', async () => {
    const page = await started(listen((_, response) => response.end('<!DOCTYPE html><title>Sign in</title>')));
    expect(await failureOf(page.origin)).toMatchObject({
      code: 'not-a-repository',
      message: expect.stringContaining('a web page'),
    });
    repo.git(['update-server-info']);
    const dumb = await started(serveFolders({ '/': repo.dir }));
    expect((await failureOf(`${dumb.origin}/.git`)).message).toContain('"dumb" protocol');
    expect((await failureOf((await started(serveGit(new TestRepository()))).url)).code).toBe('empty-repository');
    await page.close();
    expect(await failureOf(page.origin)).toMatchObject({
      code: 'network',
      message: expect.stringContaining('reached'),
    });
  });

  it.each(['refs', 'pack'])('refuses a cut-off answer (%s), even one that ends politely', async (stage) => {
    const { url, options } = await started(serveGit(repo, { cutOff: stage }));
    expect((await failureOf(url)).message).toContain('cut off');
    Object.assign(options, { cutOff: null, rewrite: (body, at) => (at === stage ? body.subarray(0, -4) : body) });
    expect((await failureOf(url)).message).toContain('cut off');
  });

  it.each(['refs', 'pack'])('gives up on a stalled server (%s)', async (stall) => {
    const { url, stalled } = await started(serveGit(repo, { stall }));
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    let failure;
    void failureOf(url).then((result) => (failure = result));
    await stalled;
    while (!failure) await vi.advanceTimersByTimeAsync(10_000);
    expect(failure).toMatchObject({ code: 'network', message: expect.stringContaining('sent nothing') });
  });

  it("passes on the server's own error, as plain text", async () => {
    const answer = Buffer.concat([packet('NAK\n'), packet('\x02Counting\r'), packet('\x03disk \x1b[2Jfull\n')]);
    const { url } = await started(serveGit(repo, { rewrite: (body, stage) => (stage === 'pack' ? answer : body) }));
    expect((await failureOf(url)).message).toContain('says: disk ⟨U+001B⟩[2Jfull');
  });

  it('refuses a ref that is listed twice or has no object id', async () => {
    const { url, options } = await started(serveGit(repo));
    for (const line of [`${'1'.repeat(40)} refs/heads/main\n`, 'nonsense refs/heads/other\n']) {
      options.rewrite = advertising(line);
      expect((await failureOf(url)).code).toBe('damaged-source');
    }
  });
});
