import { type Signal, signal } from "@preact/signals";

/** A signal that this browser remembers, where it allows storage. */
export function preference<T>(name: string, fallback: T): Signal<T> {
  const key = `petlab.${name}`;
  const stored = signal(fallback);
  try {
    stored.value = JSON.parse(localStorage.getItem(key) ?? "null") ?? fallback;
  } catch {
    // Sandboxed frames have no storage.
  }
  stored.subscribe((value) => {
    try {
      if (value === fallback) localStorage.removeItem(key);
      else localStorage.setItem(key, JSON.stringify(value));
    } catch {
      // It then lasts for this visit.
    }
  });
  return stored;
}
