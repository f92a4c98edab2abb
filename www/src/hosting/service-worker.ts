/** sw.js: keeps a copy of the site for use offline, and adds the headers that a plain host leaves out. */
import { HEADERS } from "./headers.ts";

/** Filled in by the build: the page's files, a hash of them, and the library's, which the page does not use. */
declare const SITE: { version: string; files: string[]; library: string[] };

/** The little that is used here of the service worker's types, which clash with the DOM's. */
interface WorkerEvent extends Event {
  data: unknown;
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}
declare const self: {
  registration: ServiceWorkerRegistration;
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: string, listener: (event: WorkerEvent) => void): void;
};

/** A network slower than this is left alone for a while, in favour of the stored copy. */
const NETWORK_WAIT_MS = 3000;
const NETWORK_REST_MS = 30_000;
/** The names of these files hold a hash of their contents. */
const IMMUTABLE = "assets/";

const { scope } = self.registration;
const PREFIX = `petlab ${scope} `;
const CACHE = PREFIX + SITE.version;

let storing: Promise<unknown> | undefined;
let stopWaiting = () => {};
let restUntil = 0;

function store(): Promise<unknown> {
  const storeMissing = async (cache: Cache) => {
    for (const file of SITE.files) {
      if (await cache.match(scope + file)) continue;
      await cache.add(
        new Request(scope + file, { cache: file.startsWith(IMMUTABLE) ? "default" : "no-cache" }),
      );
    }
  };
  storing ??= caches
    .open(CACHE)
    .then(storeMissing)
    .finally(() => (storing = undefined));
  return storing;
}

/** Versions stay while a tab is open on them (see version.ts), and so does the last, in case this one is not whole. */
async function forgetOldVersions(): Promise<void> {
  const old = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  const { held = [] } = await navigator.locks.query();
  const scripts = held.map((lock) => lock.name ?? "").filter((name) => name.startsWith(scope));
  for (const cacheName of old.slice(0, -1)) {
    const copies = await Promise.all(scripts.map((script) => caches.match(script, { cacheName })));
    if (!copies.some(Boolean)) await caches.delete(cacheName);
  }
}

async function stored(file: string): Promise<Response | undefined> {
  return (await caches.match(scope + file, { cacheName: CACHE })) ?? caches.match(scope + file);
}

/** For a name without a hash the network comes first, so that a new tab has the new version. */
async function freshest(file: string): Promise<Response> {
  const copy = await stored(file).catch(() => undefined);
  if (copy && (file.startsWith(IMMUTABLE) || Date.now() < restUntil)) return copy;
  const fetched = fetch(scope + file, { cache: file.startsWith(IMMUTABLE) ? "default" : "no-cache" });
  if (!copy) return fetched;
  const late = new Promise<"late">((resolve) => setTimeout(resolve, NETWORK_WAIT_MS, "late"));
  const first = await Promise.race([fetched.catch(() => copy), late]);
  if (first === "late") restUntil = Date.now() + NETWORK_REST_MS;
  return first !== "late" && first.ok ? first : copy;
}

function withHeaders(response: Response): Response {
  const headers = new Headers(response.headers);
  for (const [name, value] of Object.entries(HEADERS)) headers.set(name, value);
  return new Response(response.body, { status: response.status, statusText: response.statusText, headers });
}

self.addEventListener("install", (event) => {
  const hurried = new Promise<void>((resolve) => (stopWaiting = resolve));
  event.waitUntil(Promise.race([store(), hurried]).then(() => self.skipWaiting()));
});

self.addEventListener("activate", (event) => {
  event.waitUntil(forgetOldVersions().finally(() => self.clients.claim()));
});

self.addEventListener("message", (event) => {
  // A page that is waiting for the headers cannot wait for the whole site to be stored.
  if (event.data === "hurry") stopWaiting();
  event.waitUntil(store().catch(() => undefined));
});

self.addEventListener("fetch", (event) => {
  const { url, method } = event.request;
  if (method !== "GET" || !url.startsWith(scope)) return;
  const file = url.slice(scope.length).replace(/[?#].*/, "") || "index.html";
  // Other pages may share the folder, and the headers could break them.
  if (SITE.files.includes(file) || SITE.library.includes(file) || file.startsWith(IMMUTABLE))
    event.respondWith(freshest(file).then(withHeaders));
});
