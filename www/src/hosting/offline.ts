/** The page's side of the service worker. */
import { holdVersion } from "./version.ts";

/** How long a first visit waits for the service worker before it goes on without threads. */
const ISOLATION_WAIT_MS = 4000;
/** Storing the site waits until the first screen has had the network to itself. */
const STORE_DELAY_MS = 1500;

const sleep = (ms: number) => new Promise<void>((resolve) => setTimeout(resolve, ms));

async function register(message: "store" | "hurry"): Promise<void> {
  const registration = await navigator.serviceWorker.register("sw.js", { updateViaCache: "none" });
  (registration.installing ?? registration.active)?.postMessage(message);
  await navigator.serviceWorker.ready;
}

/** A page that the service worker served, or that has just been reloaded, is never reloaded: no loop can form. */
function reloadWouldIsolate(): boolean {
  const [navigation] = performance.getEntriesByType("navigation") as PerformanceNavigationTiming[];
  return !crossOriginIsolated && !navigator.serviceWorker.controller && navigation?.type !== "reload";
}

/**
 * Makes the site work offline. On a first visit to a host that sends no isolation headers, it reloads the
 * page once to gain threads, and so never resolves: await it before starting anything.
 */
export async function installOffline(): Promise<void> {
  try {
    holdVersion();
    if (reloadWouldIsolate()) {
      const active = await Promise.race([register("hurry").then(() => true), sleep(ISOLATION_WAIT_MS)]);
      if (active) await new Promise(() => location.reload());
    } else {
      sleep(STORE_DELAY_MS)
        .then(() => register("store"))
        .catch(() => undefined);
    }
  } catch {
    // Insecure pages, private windows and sandboxed frames have no service workers; the lab runs without.
  }
}
