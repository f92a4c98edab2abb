/** Controls that are typed into or slid. */
import { useState } from "preact/hooks";
import { Field, type Labelled, type Tie } from "./Field.tsx";
import { clamp, formatNumber, parseNumber } from "./format.ts";

interface TypedProps extends Partial<Tie> {
  text: string;
  placeholder?: string;
  disabled?: boolean;
  /** Returns what is wrong with the text, if it cannot be taken. */
  onCommit: (text: string) => string | void;
}

/** Keeps what is being typed while the page around it changes, and hands it over on Enter or on leaving. */
function Typed({ text, onCommit, ...rest }: TypedProps) {
  const [draft, setDraft] = useState<string>();
  function commit({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    const problem = onCommit(input.value);
    input.setCustomValidity(problem || "");
    if (problem) input.reportValidity();
    else setDraft(undefined);
  }
  return (
    <input
      {...rest}
      type="text"
      autocomplete="off"
      spellcheck={false}
      value={draft ?? text}
      onInput={({ currentTarget: input }) => {
        input.setCustomValidity("");
        setDraft(input.value);
      }}
      onChange={commit}
    />
  );
}

interface TextFieldProps extends Labelled {
  value: string;
  placeholder?: string;
  onChange: (value: string) => void;
}

export function TextField({ value, placeholder, onChange, ...field }: TextFieldProps) {
  const { disabled } = field;
  return (
    <Field {...field}>
      {(tie) => (
        <Typed {...tie} text={value} placeholder={placeholder} disabled={disabled} onCommit={onChange} />
      )}
    </Field>
  );
}

export interface NumberProps extends Labelled {
  /** Undefined leaves it to the default. */
  value: number | undefined;
  /** The default, where it is known. */
  fallback?: number;
  /** Stands in the empty box; the fallback or "auto" by default. */
  placeholder?: string;
  unit?: string;
  integer?: boolean;
  /** The values that can be typed. */
  range?: [number, number] | null;
  /** Adds a slider that spans these values. */
  slider?: [number, number] | null;
  log?: boolean;
  step?: number;
  format?: (value: number) => string;
  /** Hears undefined when the box is emptied. */
  onChange: (value: number | undefined) => void;
}

const exact = (value: number) =>
  Number(value.toPrecision(3)) === value ? formatNumber(value) : `${+value.toPrecision(6)}`;

export function NumberField(props: NumberProps) {
  const { value, fallback, unit, integer, range, slider, format = exact, onChange, disabled } = props;
  function commit(text: string) {
    if (text.trim() === "") return onChange(undefined);
    const typed = parseNumber(text);
    if (!Number.isFinite(typed)) return "Type a number, such as 2.5 or 1e6.";
    if (integer && !Number.isInteger(typed)) return "Type a whole number.";
    if (range && typed !== clamp(typed, ...range))
      return `Type a number from ${range.map(exact).join(" to ")}.`;
    onChange(typed);
  }
  const placeholder = props.placeholder ?? (fallback === undefined ? "auto" : format(fallback));
  const text = value === undefined ? "" : format(value);
  const spoken = `${text || placeholder} ${unit ?? ""}`.trim();
  return (
    <Field
      {...props}
      below={slider && <Range {...props} span={slider} value={value ?? fallback} text={spoken} />}
    >
      {(tie) => (
        <span class="number">
          <Typed {...tie} text={text} placeholder={placeholder} disabled={disabled} onCommit={commit} />
          {unit && <span class="unit">{unit}</span>}
        </span>
      )}
    </Field>
  );
}

interface RangeProps extends Pick<NumberProps, "label" | "value" | "log" | "step" | "integer" | "disabled"> {
  span: [number, number];
  /** The value in words. */
  text?: string;
  onChange: (value: number) => void;
}

/** A slider alone. A logarithmic one has ten steps to a decade. */
export function Range({ label, value, span, log, step, integer, text, disabled, onChange }: RangeProps) {
  const along = (given: number) => (log ? Math.log10(given) : given);
  const [least, most] = span.map(along);
  const at = along(clamp(value ?? span[0], ...span));
  const round = 10 ** Math.floor(Math.log10((most - least) / 20 || 1));
  return (
    <input
      type="range"
      aria-label={label}
      aria-valuetext={text}
      min={least}
      max={most}
      step={log ? 0.1 : (step ?? (integer ? 1 : round))}
      value={at}
      disabled={disabled}
      style={{ "--filled": (at - least) / (most - least || 1) }}
      onInput={({ currentTarget: { valueAsNumber } }) =>
        onChange(log ? Number((10 ** valueAsNumber).toPrecision(2)) : valueAsNumber)
      }
    />
  );
}
