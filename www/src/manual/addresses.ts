/** Turns the links between the project's files into links within the page. */
import type { Addresses } from "../markdown/index.ts";
import { type Page, PAGES, PICTURES } from "./pages.ts";

export function addressOf({ name }: Page, anchor = ""): string {
  return `#/manual/${name}${anchor && `/${encodeURIComponent(anchor)}`}`;
}

export function idOf(anchor: string): string {
  return `manual-${anchor}`;
}

export function addressesFrom({ path }: Page): Addresses {
  const resolve = (href: string) => new URL(href, `file:///${path}`);
  return {
    link(href) {
      const { pathname, hash } = resolve(href);
      const page = PAGES.find((other) => `/${other.path}` === pathname);
      return page && addressOf(page, decodeURIComponent(hash.slice(1)));
    },
    image: (src) => PICTURES.get(resolve(src).pathname.slice(1)),
    id: idOf,
  };
}
