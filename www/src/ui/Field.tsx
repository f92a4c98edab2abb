import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";

export interface Labelled {
  label: string;
  /** A line under the control. */
  help?: string;
  /** A tooltip, where there is no room for help. */
  tip?: string;
  /** Shows the control alone. Its label and help remain as its name and tooltip. */
  bare?: boolean;
  disabled?: boolean;
}

/** What a control takes so that its field names and describes it. */
export interface Tie {
  id: string;
  "aria-describedby"?: string;
}

interface FieldProps extends Labelled {
  children: (tie: Tie) => ComponentChildren;
  /** Spans the field, under the label and the control. */
  below?: ComponentChildren;
}

/** A label on the left, a control on the right, and help underneath. */
export function Field({ label, help, tip, bare, children, below }: FieldProps) {
  const id = useId();
  return (
    <div class={bare ? "field bare" : "field"} title={bare ? (help ?? label) : tip}>
      <label for={id} class={bare ? "visually-hidden" : undefined}>
        {label}
      </label>
      {children({ id, "aria-describedby": help && `${id}-help` })}
      {below}
      {help && (
        <p id={`${id}-help`} class={bare ? "visually-hidden" : "help"}>
          {help}
        </p>
      )}
    </div>
  );
}
