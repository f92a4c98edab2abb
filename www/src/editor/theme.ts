/** The editor's look. It lives in a shadow root, which the page's colours reach and its rules do not. */
import { EditorView } from "@codemirror/view";

export const theme = EditorView.theme({
  "&": { color: "var(--ink)", fontSize: "var(--code-size)" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--font-code)", lineHeight: "1.55", fontVariantLigatures: "none" },
  ".cm-content": { minHeight: "var(--code-height)", padding: "6px 0", caretColor: "var(--ink)" },
  // A wrapped line hangs, so that it is not taken for a new one.
  ".cm-line": { padding: "0 8px 0 calc(6px + 2ch)", textIndent: "-2ch" },
  ".cm-gutters": { border: "0", background: "none", color: "var(--muted)" },
  ".cm-lineNumbers .cm-gutterElement": { minWidth: "30px", padding: "0 6px 0 4px" },
  ".cm-placeholder": { color: "var(--muted)" },
  ".cm-due": { background: "var(--accent-soft)", boxShadow: "inset 3px 0 var(--accent)" },
  "&.cm-focused .cm-matchingBracket": { background: "var(--line-strong)" },
  ".cm-lintRange-error": {
    paddingBottom: "0",
    backgroundImage: "none",
    backgroundColor: "var(--danger-soft)",
    textDecoration: "underline wavy var(--danger)",
    textDecorationSkipInk: "none",
    textUnderlineOffset: "3px",
  },
  ".cm-tooltip": {
    border: "1px solid var(--line-strong)",
    borderRadius: "var(--radius)",
    background: "var(--raised)",
    boxShadow: "var(--shadow)",
    font: "var(--text-small) / 1.4 var(--font)",
  },
  ".cm-help, .cm-diagnostic, .cm-tooltip.cm-completionInfo": {
    maxWidth: "min(340px, 85vw)",
    padding: "6px 9px",
    whiteSpace: "normal",
  },
  // Without room beside the list it would cover it. The help under the editor follows the cursor anyway.
  ".cm-completionInfo-left-narrow, .cm-completionInfo-right-narrow": { display: "none" },
  ".cm-help code": { color: "var(--accent)", fontFamily: "var(--font-code)" },
  ".cm-diagnostic-error": { borderLeft: "3px solid var(--danger)" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul": { fontFamily: "var(--font-code)", borderRadius: "inherit" },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li": {
    padding: "0 9px",
    lineHeight: "calc(var(--control) - 4px)",
  },
  ".cm-tooltip.cm-tooltip-autocomplete > ul > li[aria-selected]": {
    background: "var(--accent-soft)",
    color: "var(--ink)",
  },
  ".cm-completionMatchedText": { fontWeight: "700", textDecoration: "none" },
  ".cm-completionDetail": { marginLeft: "0", color: "var(--muted)", fontStyle: "normal" },
});
