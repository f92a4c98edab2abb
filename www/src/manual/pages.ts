/** The manual's pages: README.md and docs/*.md as they stood when the site was built. */
import { type Heading, headingsOf, type Node, parse } from "../markdown/parse.ts";

export interface Page {
  /** Its file's path in the project. */
  path: string;
  /** Its part of the page's address. */
  name: string;
  title: string;
  nodes: Node[];
  headings: Heading[];
}

const README = "README.md";

const inProject = (files: Record<string, string>) =>
  new Map(Object.entries(files).map(([path, value]) => [path.replace(/^(\.\.\/)+/, ""), value]));

const texts = inProject(
  import.meta.glob(["../../../README.md", "../../../docs/*.md"], {
    query: "?raw",
    import: "default",
    eager: true,
  }),
);

export const PICTURES = inProject(
  import.meta.glob("../../../docs/**/*.{png,jpg,webp,svg}", {
    query: "?url",
    import: "default",
    eager: true,
  }),
);

/** The README comes first, and the others follow in the order in which its table lists them. */
function rank(path: string): number {
  const at = texts.get(README)?.lastIndexOf(`](${path})`) ?? -1;
  return path === README ? -1 : at < 0 ? Number.MAX_SAFE_INTEGER : at;
}

export const PAGES: Page[] = [...texts]
  .sort(([a], [b]) => rank(a) - rank(b))
  .map(([path, text]) => {
    const nodes = parse(text);
    const headings = [...headingsOf(nodes).values()];
    const name = path === README ? "overview" : path.slice("docs/".length, -".md".length);
    return { path, name, title: path === README ? "Overview" : (headings[0]?.text ?? name), nodes, headings };
  });
