/** Highlighting, indentation, completion and help, as CodeMirror extensions. The core does the real parsing. */
import { autocompletion, type Completion, type CompletionContext, snippet } from "@codemirror/autocomplete";
import {
  HighlightStyle,
  indentService,
  indentUnit,
  StreamLanguage,
  syntaxHighlighting,
} from "@codemirror/language";
import type { EditorState, Extension } from "@codemirror/state";
import { hoverTooltip } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { NameInfo } from "../lib/index.ts";
import { language, usage } from "./language.ts";

export const INDENT = "    ";

const KEYWORDS = ["if", "elif", "else", "for", "in", "break", "continue", "pass", "and", "or", "not"];
const NAME = /[\p{L}_][\p{L}\d_]*/u;
const NAME_AHEAD = new RegExp(`^${NAME.source}`, "u");
const ASSIGNED = new RegExp(`(?:^|[;:]|\\bfor\\s)\\s*(${NAME.source})\\s*(?:=(?!=)|\\sin\\b)`, "gmu");

const python = StreamLanguage.define({
  languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["("] } },
  token(stream) {
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^(\d[\d_]*\.?\d*|\.\d+)(e[+-]?\d+)?/i)) return "number";
    if (!stream.match(NAME_AHEAD)) {
      stream.next();
      return null;
    }
    if (KEYWORDS.includes(stream.current())) return "keyword";
    return stream.match(/^\s*\(/, false) ? "variableName.function" : "variableName";
  },
});

const colours = HighlightStyle.define([
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
  { tag: tags.number, color: "var(--warning)" },
  { tag: tags.keyword, color: "var(--keyword)", fontWeight: "600" },
  { tag: tags.function(tags.variableName), color: "var(--accent)" },
]);

/** A line is indented as the one above it, and further after a colon. */
const indentation = indentService.of((context, position) => {
  const { text } = context.lineAt(position, -1);
  const opens = /:\s*(#.*)?$/.test(text) && !/^\s*#/.test(text);
  return context.lineIndent(position, -1) + (opens ? context.unit : 0);
});

/** The language's own name at a place in the text. A function's name counts only where it is called. */
export function nameAt(state: EditorState, position: number): NameInfo | undefined {
  const [word, line] = [state.wordAt(position), state.doc.lineAt(position)];
  if (!word || state.sliceDoc(line.from, word.from).includes("#")) return undefined;
  const [text, called] = [
    state.sliceDoc(word.from, word.to),
    /^\s*\(/.test(state.sliceDoc(word.to, line.to)),
  ];
  return language
    .peek()
    ?.names.find(({ name, parameters }) => name === text && parameters.length > 0 === called);
}

const help = hoverTooltip(({ state }, position) => {
  const [info, word] = [nameAt(state, position), state.wordAt(position)];
  if (!info || !word) return null;
  const dom = Object.assign(document.createElement("div"), { className: "cm-help" });
  dom.append(Object.assign(document.createElement("code"), { textContent: usage(info) }), ` ${info.help}`);
  return { pos: word.from, end: word.to, above: true, create: () => ({ dom }) };
});

function offer({ name, parameters, help }: NameInfo): Completion {
  if (parameters.length === 0) return { label: name, info: help };
  return { label: name, detail: `(${parameters.join(", ")})`, info: help, apply: snippet(`${name}(#{})`) };
}

/** `wholeText` gives both parts of the program, whose variables are offered too. */
export function syntax(wholeText: () => string): Extension {
  function complete(context: CompletionContext) {
    const word = context.matchBefore(/[A-Za-z_]\w*/);
    if (context.matchBefore(/#.*|\b\d[\w.]*/) || (!word && !context.explicit)) return null;
    const names = language.peek()?.names ?? [];
    const own = new Set([...wholeText().matchAll(ASSIGNED)].map(([, name]) => name));
    names.forEach(({ name, parameters }) => parameters.length === 0 && own.delete(name));
    const options = [...names.map(offer), ...[...own, ...KEYWORDS].map((label) => ({ label }))];
    return { from: word?.from ?? context.pos, options, validFor: /^\w*$/ };
  }
  return [
    python,
    syntaxHighlighting(colours),
    indentUnit.of(INDENT),
    indentation,
    help,
    // Nothing is selected at first, so that Enter after a short name begins a new line.
    autocompletion({ override: [complete], icons: false, selectOnOpen: false }),
  ];
}
