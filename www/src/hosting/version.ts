/**
 * A tab keeps the version of the site that it began with. All that it loads later has a hash in its name, and the
 * name of its first script depends on all those, so that name stands for the version.
 */

const CHECK_INTERVAL_MS = 10 * 60_000;

const firstScript = () => document.querySelector<HTMLScriptElement>("script[type=module]")!.src;

/** The service worker keeps the stored version whose first script names a lock that is held. */
export function holdVersion(): void {
  const forEver = () => new Promise(() => undefined);
  navigator.locks?.request(firstScript(), { mode: "shared" }, forEver).catch(() => undefined);
}

/** sw.js lists the files of the version on the host, and is itself never stored. */
async function isOutdated(): Promise<boolean> {
  const response = await fetch("sw.js", { cache: "no-cache" });
  const listing = response.ok ? await response.text() : "";
  return listing.includes("assets/index-") && !listing.includes(firstScript().split("/").at(-1)!);
}

/** Calls `onNewVersion` once, when the host has another version. Returns a function that looks at once. */
export function watchForNewVersion(onNewVersion: () => void): () => void {
  let told = false;
  const look = async () => {
    if (told || document.hidden) return;
    if (!(await isOutdated().catch(() => false)) || told) return;
    told = true;
    onNewVersion();
  };
  setInterval(look, CHECK_INTERVAL_MS);
  document.addEventListener("visibilitychange", look);
  // A part of the page could not be loaded.
  addEventListener("vite:preloadError", look);
  return look;
}
