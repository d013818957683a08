import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join, sep } from 'node:path';
import { messageOf, SigtrailError } from '../base/errors.ts';
import { badUsage, parseFlags } from './flags.ts';
import { printNote, write } from './print.ts';
import { requireApp } from './site.ts';

/** A browser keeps one store for each port, so the usual port is a fixed one. */
const USUAL_PORT = 7447;
const HOST = '127.0.0.1';
const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.json': 'application/json',
  '.webmanifest': 'application/manifest+json',
  '.svg': 'image/svg+xml',
  '.png': 'image/png',
  '.txt': 'text/plain; charset=utf-8',
};

/** The app's files are read once, and a request only picks among them, so none can name another file. */
function appServer(app: string): Server {
  const names = readdirSync(app, { recursive: true, encoding: 'utf8' }).filter((name) =>
    statSync(join(app, name)).isFile(),
  );
  const files = new Map(names.map((name) => [`/${name.split(sep).join('/')}`, readFileSync(join(app, name))]));
  return createServer((request, response) => {
    const path = (request.url ?? '/').replace(/\?.*/s, '').replace(/^\/$/, '/index.html');
    const body = files.get(path);
    if (!body) return void response.writeHead(404, { 'content-type': 'text/plain' }).end('Not found');
    const type = TYPES[extname(path)] ?? 'application/octet-stream';
    response
      .writeHead(200, { 'content-type': type, 'content-length': body.length, 'cache-control': 'no-cache' })
      .end(body);
  });
}

async function listen(server: Server, port: number): Promise<void> {
  try {
    await once(server.listen(port, HOST), 'listening');
  } catch (error) {
    throw new SigtrailError(
      'network',
      `Port ${port} cannot be used: ${messageOf(error)}`,
      'Choose another with --port.',
    );
  }
}

export async function serveCommand(args: string[], app: string): Promise<number> {
  const { flags, operands } = parseFlags('serve', args);
  if (operands.length > 0) throw badUsage('serve takes no repository: open one in the page.');
  if (flags.port !== undefined && !(/^\d+$/.test(flags.port) && Number(flags.port) < 65536)) {
    throw badUsage('--port takes a number up to 65535.');
  }
  requireApp(app);
  const server = appServer(app);
  await listen(server, Number(flags.port ?? USUAL_PORT)).catch((error: unknown) => {
    if (flags.port !== undefined) throw error;
    printNote(`Port ${USUAL_PORT} is taken. On another port, the browser starts with an empty store.`);
    return listen(server, 0);
  });
  await write(`sigtrail is at http://${HOST}:${(server.address() as AddressInfo).port}/\n`);
  await once(server, 'close');
  return 0;
}
