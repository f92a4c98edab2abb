/** Markdown from anyone. It becomes elements from a fixed list, never HTML, and loads nothing. */
import { type ComponentChild, h } from "preact";
import { useMemo } from "preact/hooks";
import { Tex } from "../ui/Tex.tsx";
import { type Heading, headingsOf, type Node, parse, plainText } from "./parse.ts";

export interface Addresses {
  /** Where a relative link leads. Without an answer it is shown as text. */
  link(href: string): string | undefined;
  /** The address of one of the site's own pictures. */
  image(src: string): string | undefined;
  /** The element id for a heading's anchor. */
  id(anchor: string): string;
}

interface Context {
  addresses?: Addresses;
  headings: Map<Node, Heading>;
}

const PLAIN_TAGS = new Set("p ul li blockquote em strong s thead tbody tr".split(" "));
const OUTSIDE_LINK = /^(https?:\/\/|mailto:)/i;
const INLINE_PICTURE = /^data:image\/(png|jpeg|gif|webp);base64,/i;

function link(href: string, inside: ComponentChild[], { addresses }: Context): ComponentChild {
  if (OUTSIDE_LINK.test(href)) return h("a", { href, target: "_blank", rel: "noopener noreferrer" }, inside);
  const address = href.startsWith("#/") ? href : addresses?.link(href);
  return address ? <a href={address}>{inside}</a> : inside;
}

function picture(src: string, alt: string, { addresses }: Context): ComponentChild {
  const address = INLINE_PICTURE.test(src) ? src : addresses?.image(src);
  return address ? <img src={address} alt={alt} /> : alt;
}

/** What may be wider than a phone scrolls by itself, and so must take the keyboard's focus. */
const wide = (kind: string, inside: ComponentChild) => (
  <span class={`prose-wide prose-${kind}`} tabIndex={0}>
    {inside}
  </span>
);

function render(node: Node, context: Context): ComponentChild {
  const { token } = node;
  const attribute = (name: string) => String(token.attrGet(name) ?? "");
  const inside = node.children.map((child) => render(child, context));
  switch (token.type) {
    case "text":
      return token.content;
    case "softbreak":
      return " ";
    case "hardbreak":
    case "hr":
      return h(token.tag, null);
    case "code_inline":
      return <code>{token.content}</code>;
    case "fence":
    case "code_block":
      return <pre tabIndex={0}>{h("code", null, token.content)}</pre>;
    case "maths":
      return (
        <span class="prose-maths">
          <Tex tex={token.content} />
          {token.info}
        </span>
      );
    case "display_maths":
      return wide("formula", <Tex tex={token.content} display />);
    case "link_open":
      return link(attribute("href"), inside, context);
    case "image":
      return picture(attribute("src"), plainText(node), context);
    case "heading_open": {
      const heading = context.headings.get(node);
      return h(token.tag, { id: heading && context.addresses?.id(heading.anchor), tabIndex: -1 }, inside);
    }
    case "ordered_list_open":
      return <ol start={Number(attribute("start") || 1)}>{inside}</ol>;
    case "table_open":
      return wide("table", <table>{inside}</table>);
    case "th_open":
    case "td_open":
      return h(inside.length ? token.tag : "td", { "data-align": attribute("style").split(":")[1] }, inside);
    default:
      return PLAIN_TAGS.has(token.tag) && !token.hidden ? h(token.tag, null, inside) : inside;
  }
}

interface Props {
  text: string | Node[];
  addresses?: Addresses;
  /** Leaves out the paragraph round a single line, as a label needs. */
  inline?: boolean;
}

export function Markdown({ text, addresses, inline = false }: Props) {
  return useMemo(() => {
    const nodes = typeof text === "string" ? parse(text) : text;
    const context = { addresses, headings: headingsOf(nodes) };
    const shown = inline && nodes.length === 1 && nodes[0].token.tag === "p" ? nodes[0].children : nodes;
    const children = shown.map((node) => render(node, context));
    return inline ? <span class="prose">{children}</span> : <div class="prose">{children}</div>;
  }, [text, addresses, inline]);
}
