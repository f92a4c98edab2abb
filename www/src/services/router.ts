/** Pages are named by the address's fragment: `#/lessons/SLUG`, `#/manual/PAGE`, `#/lab/EXPERIMENT`. */
import { signal } from "@preact/signals";

export const PAGES = ["lab", "lessons", "studies", "figure", "manual"] as const;
export type PageName = (typeof PAGES)[number];

export interface Route {
  page: PageName;
  /** What follows the page's name and a slash. */
  path: string;
}

function read(): Route {
  const [name, ...rest] = location.hash.replace(/^#\/?/, "").split("/");
  const page = PAGES.find((known) => known === name);
  return page ? { page, path: rest.join("/") } : { page: "lab", path: "" };
}

export const route = signal(read());
addEventListener("hashchange", () => (route.value = read()));

export function navigate(page: PageName, path = ""): void {
  location.hash = path ? `/${page}/${path}` : `/${page}`;
}
