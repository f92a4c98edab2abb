import { useEffect, useMemo } from "preact/hooks";
import { Markdown } from "../markdown/index.ts";
import { Callout, Select } from "../ui/index.ts";
import { addressesFrom, addressOf, idOf } from "./addresses.ts";
import { type Page, PAGES } from "./pages.ts";
import "./manual.css";

function Sections({ page }: { page: Page }) {
  const sections = page.headings.filter(({ level }) => level === 2);
  return (
    <ul class="manual-sections">
      {sections.map(({ anchor, text }) => (
        <li key={anchor}>
          <a href={addressOf(page, anchor)}>{text}</a>
        </li>
      ))}
    </ul>
  );
}

function Contents({ current }: { current?: Page }) {
  return (
    <nav class="manual-contents" aria-label="Manual">
      <Select
        label="Page"
        value={current ? addressOf(current) : ""}
        options={PAGES.map((page) => ({ value: addressOf(page), label: page.title }))}
        onChange={(address) => (location.hash = address)}
      />
      <ul>
        {PAGES.map((page) => (
          <li key={page.name}>
            <a href={addressOf(page)} aria-current={page === current ? "page" : undefined}>
              {page.title}
            </a>
            {page === current && <Sections page={page} />}
          </li>
        ))}
      </ul>
    </nav>
  );
}

/** `path` is a page's name and then, after a slash, any anchor in it. */
export function ManualPage({ path }: { path: string }) {
  const [name, anchor] = path.split("/");
  const page = name ? PAGES.find((known) => known.name === name) : PAGES[0];
  const addresses = useMemo(() => page && addressesFrom(page), [page]);
  useEffect(() => {
    const wanted = page?.headings.find((heading) => encodeURIComponent(heading.anchor) === anchor);
    const element = document.getElementById(idOf((wanted ?? page?.headings[0])?.anchor ?? ""));
    element?.focus({ preventScroll: true });
    if (wanted) element?.scrollIntoView();
    else scrollTo(0, 0);
  }, [page, anchor]);
  return (
    <div class="manual">
      <Contents current={page} />
      <article>
        {page ? (
          <Markdown key={page.name} text={page.nodes} addresses={addresses} />
        ) : (
          <Callout kind="warning">The manual has no such page. Choose one from its contents.</Callout>
        )}
      </article>
    </div>
  );
}
