/** Pages are named by the address's fragment: `#lessons/3`, `#manual/lab`, `#lab/<experiment>`. */
import { signal } from "@preact/signals";

export const PAGES = ["lab", "lessons", "studies", "manual"] as const;
export type PageName = (typeof PAGES)[number];

export interface Route {
  page: PageName;
  /** What follows the page's name and a slash. */
  path: string;
}

function read(): Route {
  const [name, ...rest] = location.hash.slice(1).split("/");
  const page = PAGES.find((known) => known === name);
  return page ? { page, path: rest.join("/") } : { page: "lab", path: location.hash.slice(1) };
}

export const route = signal(read());
addEventListener("hashchange", () => (route.value = read()));

export function navigate(page: PageName, path = ""): void {
  location.hash = path ? `${page}/${path}` : page;
}
