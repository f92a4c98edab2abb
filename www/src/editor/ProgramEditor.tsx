/** Both parts of a run's program, with its mistake and help for its names. */
import { useState } from "preact/hooks";
import type { NameInfo } from "../lib/index.ts";
import { Callout, Fold } from "../ui/index.ts";
import { CodeBox } from "./CodeBox.tsx";
import type { Draft } from "./draft.ts";
import { usage, useLanguage } from "./language.ts";
import "./editor.css";

interface Props {
  draft: Draft;
  readOnly?: boolean;
  /** The line of the step that runs next. */
  due?: number;
  /** Answers Ctrl+Enter. */
  onSubmit: () => void;
}

export function ProgramEditor({ draft, readOnly = false, due, onSubmit }: Props) {
  const names = useLanguage()?.names ?? [];
  const [named, setNamed] = useState<NameInfo>();
  const { program, mistake } = draft;
  return (
    <div class="program-editor">
      {(["setup", "step"] as const).map((part) => (
        <CodeBox
          key={part}
          {...{ part, program, readOnly, mistake, onSubmit }}
          due={part === "step" ? due : undefined}
          onChange={(text) => draft.edit({ [part]: text })}
          onName={setNamed}
        />
      ))}
      {mistake && !mistake.place && <Callout kind="error">{mistake.text}</Callout>}
      <p class="help code-help" aria-live="polite">
        {named ? (
          <>
            <code>{usage(named)}</code> {named.help}
          </>
        ) : (
          "Put the cursor in a name for its help. The program runs when you stop typing."
        )}
      </p>
      <Fold title="Names and keys">
        <dl class="code-names">
          {names.map((info) => (
            <div key={info.name}>
              <dt>
                <code>{usage(info)}</code>
              </dt>
              <dd>{info.help}</dd>
            </div>
          ))}
        </dl>
        <p class="help">
          Ctrl+Space offers names, and Tab takes one or leaves the editor. Ctrl+] and Ctrl+[ indent, and
          Ctrl+/ makes a comment. The manual has <a href="#/manual/algorithms">the whole language</a>.
        </p>
      </Fold>
    </div>
  );
}
