/** One CodeMirror editor, and what can be shown in it. */
import {
  acceptCompletion,
  closeBrackets,
  closeBracketsKeymap,
  moveCompletionSelection,
} from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Annotation, EditorState, StateEffect, StateField } from "@codemirror/state";
import {
  Decoration,
  type DecorationSet,
  EditorView,
  keymap,
  lineNumbers,
  placeholder,
} from "@codemirror/view";
import type { NameInfo } from "../lib/index.ts";
import type { Mistake } from "./program.ts";
import { nameAt, syntax } from "./syntax.ts";
import { theme } from "./theme.ts";

export interface ViewOptions {
  label: string;
  placeholder: string;
  readOnly: boolean;
  wholeText(): string;
  onChange(text: string): void;
  /** Hears of the name at the cursor. */
  onName(info: NameInfo | undefined): void;
  onSubmit(): void;
}

/** Marks a change that did not come from the user's typing. */
const fromOutside = Annotation.define<boolean>();
const setDue = StateEffect.define<number | undefined>();

const dueLine = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update(marks, { effects, docChanged, state }) {
    const effect = effects.find((effect) => effect.is(setDue));
    if (!effect) return docChanged ? Decoration.none : marks;
    if (!effect.value || effect.value > state.doc.lines) return Decoration.none;
    return Decoration.set(Decoration.line({ class: "cm-due" }).range(state.doc.line(effect.value).from));
  },
  provide: (field) => EditorView.decorations.from(field),
});

/** Tab takes a completion if one is offered. Otherwise it leaves the editor, which is then no trap. */
function completeByTab(view: EditorView): boolean {
  return acceptCompletion(view) || (moveCompletionSelection(true)(view) && acceptCompletion(view));
}

/**
 * In a shadow root CodeMirror adopts a constructed style sheet. Elsewhere it would add a style element,
 * which the content security policy forbids.
 */
export function createView(host: HTMLElement, options: ViewOptions): EditorView {
  function submit() {
    options.onSubmit();
    return true;
  }
  return new EditorView({
    parent: host.shadowRoot ?? host.attachShadow({ mode: "open" }),
    extensions: [
      keymap.of([
        { key: "Mod-Enter", run: submit },
        { key: "Tab", run: completeByTab },
        ...closeBracketsKeymap,
        ...defaultKeymap,
        ...historyKeymap,
      ]),
      [history(), lineNumbers(), bracketMatching(), closeBrackets(), EditorView.lineWrapping],
      [syntax(options.wholeText), theme, dueLine, placeholder(options.placeholder)],
      EditorState.readOnly.of(options.readOnly),
      EditorView.contentAttributes.of({ "aria-label": options.label, tabindex: "0" }),
      EditorView.updateListener.of(
        ({ state, view, docChanged, selectionSet, focusChanged, transactions }) => {
          const typed = docChanged && !transactions.some((each) => each.annotation(fromOutside));
          if (typed) options.onChange(state.doc.toString());
          if ((selectionSet || focusChanged) && view.hasFocus)
            options.onName(nameAt(state, state.selection.main.head));
        },
      ),
    ],
  });
}

export function showText(view: EditorView, text: string): void {
  const { doc } = view.state;
  if (view.state.toText(text).eq(doc)) return;
  view.dispatch({ changes: { from: 0, to: doc.length, insert: text }, annotations: fromOutside.of(true) });
}

export function showDueLine(view: EditorView, line: number | undefined): void {
  view.dispatch({ effects: setDue.of(line) });
}

/** Underlines the word or sign at a mistake's place. The core counts characters, and CodeMirror UTF-16 units. */
export function showMistake(view: EditorView, mistake: Mistake | undefined): void {
  const { state } = view;
  if (!mistake?.place) return view.dispatch(setDiagnostics(state, []));
  const line = state.doc.line(Math.min(mistake.place.line, state.doc.lines));
  const characters = [...line.text];
  const before = characters.slice(0, Math.min(mistake.place.column, characters.length) - 1).join("");
  const [token = ""] = /^([\p{L}\d_]+|[*/<>=!]+|.)/u.exec(line.text.slice(before.length)) ?? [];
  const from = line.from + before.length;
  view.dispatch(
    setDiagnostics(state, [{ from, to: from + token.length, severity: "error", message: mistake.text }]),
  );
}
