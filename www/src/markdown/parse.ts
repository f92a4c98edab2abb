/** Markdown as a tree. HTML in the source is text like any other. */
import MarkdownIt, { type Token } from "markdown-it";
import { maths } from "./maths.ts";

export interface Node {
  token: Token;
  children: Node[];
}

export interface Heading {
  level: number;
  text: string;
  /** As GitHub would name it, so that links between the docs work in both places. */
  anchor: string;
}

const parser = new MarkdownIt({ html: false, linkify: false }).use(maths);

function nest(tokens: Token[]): Node[] {
  const open: Node[][] = [[]];
  for (const token of tokens) {
    const siblings = open[open.length - 1];
    if (token.nesting < 0) open.pop();
    else if (token.type === "inline") nest(token.children ?? []).forEach((node) => siblings.push(node));
    else {
      const node = { token, children: nest(token.children ?? []) };
      siblings.push(node);
      if (token.nesting > 0) open.push(node.children);
    }
  }
  return open[0];
}

export function parse(text: string): Node[] {
  return nest(parser.parse(text, {}));
}

export function plainText({ token, children }: Node): string {
  if (token.type.endsWith("break")) return " ";
  return children.length ? children.map(plainText).join("") : token.content + token.info;
}

export function countNodes(nodes: Node[]): number {
  return nodes.reduce((count, node) => count + 1 + countNodes(node.children), 0);
}

/** From 1 to 6 for a heading, and otherwise 0. */
export function headingLevel({ token }: Node): number {
  return token.type === "heading_open" ? Number(token.tag[1]) : 0;
}

export function headingsOf(nodes: Node[]): Map<Node, Heading> {
  const uses = new Map<string, number>();
  const entries = nodes.filter(headingLevel).map((node): [Node, Heading] => {
    const text = plainText(node);
    const name = text
      .toLowerCase()
      .replace(/[^\p{L}\p{M}\p{Nd} _-]/gu, "")
      .replaceAll(" ", "-");
    const earlier = uses.get(name) ?? 0;
    uses.set(name, earlier + 1);
    return [node, { level: headingLevel(node), text, anchor: earlier ? `${name}-${earlier}` : name }];
  });
  return new Map(entries);
}
