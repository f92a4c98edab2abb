/** Messages for the user: toasts, and words for screen readers alone. */
import { signal } from "@preact/signals";

export interface Notice {
  text: string;
  kind: "info" | "error";
}

const INFO_MS = 7000;
const MOST_NOTICES = 3;

export const notices = signal<Notice[]>([]);
export const announcement = signal("");

/** Errors stay until they are dismissed. */
export function notify(text: string, kind: Notice["kind"] = "info"): void {
  const notice = { text, kind };
  notices.value = [...notices.peek().filter((old) => old.text !== text), notice].slice(-MOST_NOTICES);
  if (kind === "info") setTimeout(() => dismiss(notice), INFO_MS);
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
