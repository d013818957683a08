import { once } from 'node:events';
import { createServer, request as send } from 'node:http';
import { afterAll, afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { proxyFor } from '../../../src/cli/proxy.ts';
import { runAudit } from '../../../src/cli/run-audit.ts';
import { openSource } from '../../../src/cli/source.ts';
import { LocalVerifier } from '../../../src/signatures/batch.ts';
import { serveGit } from '../../fixtures/git-server.ts';
import { TestRepository } from '../../fixtures/git.ts';
import { listen } from '../../fixtures/static-server.ts';

const repository = new TestRepository();
const tip = repository.commit();
const git = await serveGit(repository);
const servers = [git];
const started = async (handler) => servers[servers.push(await listen(handler)) - 1];
const tipAt = async (url) => (await openSource(url, null)).repository.head.oid;

/** An HTTP proxy that passes requests on to this test's git server alone, and refuses every tunnel. */
const seen = [];
const proxy = createServer((request, response) => {
  seen.push(request);
  if (!request.url.startsWith(`${git.origin}/`)) return response.writeHead(403).end();
  const passed = send(request.url, { method: request.method, headers: request.headers }, (answer) =>
    answer.pipe(response.writeHead(answer.statusCode)),
  );
  request.pipe(passed);
}).on('connect', (request, socket) => (seen.push(request), socket.end('HTTP/1.1 407 Sign in\r\n\r\n')));
await once(proxy.listen(0, '127.0.0.1'), 'listening');
const proxyHost = `127.0.0.1:${proxy.address().port}`;

beforeEach(() => {
  seen.length = 0;
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, '');
});
afterEach(() => vi.unstubAllEnvs());
afterAll(() => (proxy.close().closeAllConnections(), Promise.all(servers.map((server) => server.close()))));

describe('proxies', () => {
  test("http_proxy carries every request, with its own credentials and git's name", async () => {
    vi.stubEnv('http_proxy', `http://ann:p%40ss@${proxyHost}`);
    expect(await tipAt(git.url)).toBe(tip);
    const headers = {
      'proxy-authorization': `Basic ${btoa('ann:p@ss')}`,
      'user-agent': expect.stringMatching(/^git\//),
    };
    expect(seen.map(({ method }) => method)).toEqual(['GET', 'POST']);
    for (const request of seen) expect(request.headers).toMatchObject(headers);
  });

  test('https_proxy is asked for a tunnel, and its refusal is named without its password', async () => {
    vi.stubEnv('https_proxy', `ann:secret@${proxyHost}`);
    const { message, hint } = await tipAt(git.url.replace('http', 'https')).catch((error) => error);
    expect(seen.map(({ method, url }) => [method, url])).toEqual([['CONNECT', new URL(git.url).host]]);
    expect(message + hint).toMatch(new RegExp(`proxy ${proxyHost} .*407.*https_proxy`));
    expect(message).not.toContain('secret');
  });

  test('no_proxy sends a request direct', async () => {
    vi.stubEnv('http_proxy', proxyHost);
    vi.stubEnv('no_proxy', 'example.com,127.0.0.1');
    expect([await tipAt(git.url), seen]).toEqual([tip, []]);
  });

  test.each([
    ['git.example.com', 'example.com', true],
    ['example.com', 'other.example, .EXAMPLE.com', true],
    ['notexample.com', 'example.com', false],
    ['example.com', '*', true],
    ['example.com', ',', false],
    ['192.0.2.7', '192.0.2.0/24', true],
    ['192.0.2.7', '0.2.7,192.0.2.0/30,192.0.2.7/99', false],
    ['[2001:db8::1]', '2001:db8::/32', true],
  ])('%s with no_proxy=%s goes direct: %s', (host, no_proxy, isDirect) => {
    expect(proxyFor(new URL(`https://${host}/`), { HTTPS_PROXY: proxyHost, no_proxy }) === null).toBe(isDirect);
  });

  test('a kind that cannot be used is refused, not passed over', () => {
    expect(() => proxyFor(new URL(git.url), { all_proxy: `socks5://${proxyHost}` })).toThrow('all_proxy');
  });
});

test("a password from the environment keeps the address's user name", async () => {
  const server = await serveGit(repository, { auth: { username: 'ann', password: 'token' } });
  servers.push(server);
  vi.stubEnv('SIGTRAIL_PASSWORD', 'token');
  const { history } = (await runAudit([server.url.replace('//', '//ann@')], {}, { verifier: new LocalVerifier() }))
    .audit;
  expect(history.oids).toEqual([tip]);
});

describe("the server's own reason", () => {
  const ADVERTISEMENT = 'application/x-git-upload-pack-advertisement';
  const messageFor = async (status, type, body) => {
    const { origin } = await started(({ url, headers }, response) =>
      url.includes('/info/refs') && headers['user-agent'].startsWith('git/')
        ? response.writeHead(status, { 'content-type': type }).end(body)
        : response.writeHead(404).end(),
    );
    return (await tipAt(`${origin}/repo`).catch((error) => error)).message;
  };

  test.each([
    [403, 'text/plain; charset=utf-8', 'Use single\nsign-on\x1b[2J\n', 'It says: Use single sign-on⟨U+001B⟩[2J'],
    [404, 'text/plain', 'It was archived', 'It says: It was archived'],
    [200, ADVERTISEMENT, '0012ERR over quota', 'says: over quota'],
    [200, ADVERTISEMENT, '001e# service=git-upload-pack\n00000012ERR over quota', 'says: over quota'],
  ])('is shown as text: %s %s %j', async (status, type, body, shown) => {
    expect(await messageFor(status, type, body)).toContain(shown);
  });

  test('is cut short, and is never a page', async () => {
    expect((await messageFor(500, 'text/plain', 'x'.repeat(100_000))).length).toBeLessThan(600);
    expect(await messageFor(500, 'text/html', '<h1>Oops</h1>')).not.toContain('Oops');
  });
});

test("a HEAD that is not where its branch is does not hide behind the branch's name", async () => {
  const other = repository.commitTree({ ref: 'refs/pull/1/head' });
  const rewrite = (body) => Buffer.from(body.toString('latin1').replace(`${tip} HEAD`, `${other} HEAD`), 'latin1');
  const server = await serveGit(repository, { rewrite });
  servers.push(server);
  expect((await openSource(server.url, null)).repository.head).toEqual({ ref: null, oid: other });
});
