/** Messages for the user: toasts, and words for screen readers alone. */
import { signal } from "@preact/signals";

export interface Notice {
  text: string;
  kind: "info" | "error";
  action?: { label: string; act(): void };
}

const INFO_MS = 7000;
const MOST_NOTICES = 3;

export const notices = signal<Notice[]>([]);
export const announcement = signal("");

function show(notice: Notice): void {
  notices.value = [...notices.peek().filter((old) => old.text !== notice.text), notice].slice(-MOST_NOTICES);
}

/** Errors stay until they are dismissed. */
export function notify(text: string, kind: Notice["kind"] = "info"): void {
  const notice = { text, kind };
  show(notice);
  if (kind === "info") setTimeout(() => dismiss(notice), INFO_MS);
}

/** A notice with a button. It stays until it is dismissed. */
export function offer(text: string, action: Notice["action"]): void {
  show({ text, kind: "info", action });
}

export function report(error: unknown): void {
  notify(error instanceof Error ? error.message : String(error), "error");
}

export function dismiss(notice: Notice): void {
  notices.value = notices.peek().filter((other) => other !== notice);
}

export function announce(text: string): void {
  announcement.value = text;
}
