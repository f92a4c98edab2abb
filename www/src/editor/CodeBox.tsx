/** The editor of one part of a program. */
import { indentLess, indentMore } from "@codemirror/commands";
import type { EditorView } from "@codemirror/view";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { NameInfo } from "../lib/index.ts";
import { describeMistake, type Mistake, type Part, PART_TITLES, type Program } from "./program.ts";
import { Callout } from "../ui/index.ts";
import { createView, showDueLine, showMistake, showText } from "./view.ts";

interface Props {
  part: Part;
  program: Program;
  readOnly: boolean;
  mistake?: Mistake;
  /** The line that runs next. */
  due?: number;
  onChange: (text: string) => void;
  onName: (info: NameInfo | undefined) => void;
  onSubmit: () => void;
}

const WHEN: Record<Part, string> = { setup: "runs once, on all the data", step: "runs for each subset" };
const EMPTY: Record<Part, string> = { setup: "Nothing to prepare", step: "f = …" };

/** What a phone's keyboard hides behind other keys. */
const KEYS: [face: string, name: string, press: (view: EditorView) => void][] = [
  ...[..."()*/+-=,"].map((sign): (typeof KEYS)[number] => [
    sign,
    `Type ${sign}`,
    (view) => view.dispatch(view.state.replaceSelection(sign)),
  ]),
  ["⇤", "Indent less", indentLess],
  ["⇥", "Indent more", indentMore],
];

export function CodeBox(props: Props) {
  const { part, program, readOnly, due } = props;
  const mistake = props.mistake?.place?.part === part ? props.mistake : undefined;
  const [host, view, latest] = [useRef<HTMLDivElement>(null), useRef<EditorView>(null), useRef(props)];
  latest.current = props;
  // The keys stay once shown: if they left with the focus, whatever is tapped next would move from under the finger.
  const [used, setUsed] = useState(false);

  useLayoutEffect(() => {
    const created = createView(host.current!, {
      label: PART_TITLES[part],
      placeholder: EMPTY[part],
      readOnly,
      wholeText: () => `${latest.current.program.setup}\n${latest.current.program.step}`,
      onChange: (text) => latest.current.onChange(text),
      onName: (info) => latest.current.onName(info),
      onSubmit: () => latest.current.onSubmit(),
    });
    view.current = created;
    return () => created.destroy();
  }, [readOnly]);
  const message = mistake && describeMistake(mistake);
  useLayoutEffect(() => showText(view.current!, program[part]), [readOnly, program[part]]);
  useLayoutEffect(() => showMistake(view.current!, mistake), [readOnly, message]);
  useLayoutEffect(() => showDueLine(view.current!, due), [readOnly, due]);

  function type(press: (view: EditorView) => void) {
    view.current!.focus();
    press(view.current!);
  }

  return (
    <div class="code-part" data-part={part}>
      <p class="code-title">
        <b>{PART_TITLES[part]}</b> <span class="help">{WHEN[part]}</span>
      </p>
      {/* The page's shortcuts cannot see into a shadow root, and would take its keys for their own. */}
      <div
        ref={host}
        class="code-box"
        onKeyDown={(event) => event.stopPropagation()}
        onFocusIn={() => setUsed(true)}
      />
      {!readOnly && used && (
        <div class="code-keys" onMouseDown={(event) => event.preventDefault()}>
          {KEYS.map(([face, name, press]) => (
            <button key={face} type="button" tabIndex={-1} aria-label={name} onClick={() => type(press)}>
              {face}
            </button>
          ))}
        </div>
      )}
      {mistake?.place && (
        <Callout kind="error">
          <b>
            Line {mistake.place.line}, column {mistake.place.column}.
          </b>{" "}
          {mistake.text}
        </Callout>
      )}
    </div>
  );
}
