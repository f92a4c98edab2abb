import { signal } from "@preact/signals";

const narrow = matchMedia("(width < 580px)");

/** Whether the window is as narrow as a phone's. */
export const onPhone = signal(narrow.matches);
narrow.addEventListener("change", ({ matches }) => (onPhone.value = matches));
