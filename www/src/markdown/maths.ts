/** `$…$` and `$$…$$` for markdown-it, by Pandoc's rule, under which "$5 and $6" stays text. */
import type { MarkdownIt, StateBlock, StateInline } from "markdown-it";

/** A longer formula stays text, which also bounds the search for its end. */
const LONGEST = 2000;
const DISPLAY = /^\$\$((?:\\[^]|[^\\$])+)\$\$/;
const INLINE = /^\$(?!\s)((?:\\[^]|[^\\$])+)(?<!\s)\$(?!\d)/;
/** Goes with the formula, as its `info`, so that no line begins with it. */
const PUNCTUATION = /^[.,;:?)]*/;

function inlineMaths(state: StateInline, silent: boolean): boolean {
  if (state.src[state.pos] !== "$") return false;
  const ahead = state.src.slice(state.pos, Math.min(state.pos + LONGEST, state.posMax));
  const display = DISPLAY.exec(ahead);
  const match = display ?? INLINE.exec(ahead);
  if (!match) return false;
  const [punctuation] = display ? [""] : PUNCTUATION.exec(ahead.slice(match[0].length))!;
  if (!silent) {
    const token = state.push(display ? "display_maths" : "maths", "", 0);
    [token.content, token.info] = [match[1], punctuation];
  }
  state.pos += match[0].length + punctuation.length;
  return true;
}

/** Takes whole lines, so that one which starts with `-` or `+` does not begin a list. */
function blockMaths(state: StateBlock, first: number, end: number, silent: boolean): boolean {
  const start = state.bMarks[first] + state.tShift[first];
  if (!state.src.startsWith("$$", start)) return false;
  const match = DISPLAY.exec(state.src.slice(start, start + LONGEST));
  if (!match) return false;
  const next = first + match[0].split("\n").length;
  if (next > end || state.src.slice(start + match[0].length, state.eMarks[next - 1]).trim()) return false;
  if (silent) return true;
  const token = state.push("display_maths", "", 0);
  token.content = state.getLines(first, next, state.blkIndent, false).trim().slice(2, -2);
  token.map = [first, next];
  state.line = next;
  return true;
}

export function maths(parser: MarkdownIt): void {
  parser.inline.ruler.after("escape", "maths", inlineMaths);
  parser.block.ruler.before("fence", "maths", blockMaths, { alt: ["paragraph", "blockquote", "list"] });
}
