import { cleanupOutdatedCaches, precacheAndRoute } from 'workbox-precaching';

/** The part of a service worker's scope that is used here; the DOM's types and a worker's cannot be loaded together. */
declare const self: {
  __WB_MANIFEST: { url: string; revision: string | null }[];
  registration: { scope: string };
  clients: { claim(): Promise<void>; matchAll(options: { includeUncontrolled: boolean }): Promise<{ url: string }[]> };
  skipWaiting(): Promise<void>;
  addEventListener(
    type: string,
    listener: (event: MessageEvent & { waitUntil(work: Promise<unknown>): void }) => void,
  ): void;
};

precacheAndRoute(self.__WB_MANIFEST, { ignoreURLParametersMatching: [/.*/] });
cleanupOutdatedCaches();

// The first visit is served from here too, so it can go on offline without a reload.
self.addEventListener('activate', (event) => event.waitUntil(self.clients.claim()));

/** Taking over drops the old version's files, which an audit in another tab may still need. */
async function takeOverIfAlone(): Promise<boolean> {
  const clients = await self.clients.matchAll({ includeUncontrolled: true });
  if (clients.filter(({ url }) => url.startsWith(self.registration.scope)).length > 1) return false;
  void self.skipWaiting();
  return true;
}

self.addEventListener('message', (event) => {
  if ((event.data as { type?: string } | null)?.type !== 'take-over') return;
  event.waitUntil(takeOverIfAlone().then((done) => event.ports[0]?.postMessage(done)));
});
