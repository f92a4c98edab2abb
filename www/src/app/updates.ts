import { watchForNewVersion } from "../hosting/version.ts";
import { notices, offer } from "../services/notices.ts";

const NEWS = "There is a new version of petlab. This tab keeps the old one until you reload it.";

export function offerUpdates(): void {
  const look = watchForNewVersion(() => offer(NEWS, { label: "Reload", act: () => location.reload() }));
  // Without a stored copy, the core cannot be loaded again once the host has replaced it.
  notices.subscribe((all) => {
    if (all.some(({ kind }) => kind === "error")) look();
  });
}
