/** Controls that choose among a few values. */
import { useId } from "preact/hooks";
import { Field, type Labelled } from "./Field.tsx";

export interface Option<T extends string = string> {
  value: T;
  label: string;
  group?: string;
  disabled?: boolean;
}

interface ChoiceProps<T extends string> extends Labelled {
  value: T;
  options: Option<T>[];
  onChange: (value: T) => void;
}

export function Select<T extends string>({ value, options, onChange, ...field }: ChoiceProps<T>) {
  const list = (group?: string) =>
    options
      .filter((option) => option.group === group)
      .map((option) => (
        <option key={option.value} value={option.value} disabled={option.disabled}>
          {option.label}
        </option>
      ));
  const groups = [...new Set(options.map((option) => option.group))];
  return (
    <Field {...field}>
      {(tie) => (
        <select
          {...tie}
          value={value}
          disabled={field.disabled}
          onChange={(event) => onChange(event.currentTarget.value as T)}
        >
          {groups.map((group) => (group ? <optgroup label={group}>{list(group)}</optgroup> : list()))}
        </select>
      )}
    </Field>
  );
}

/** Radio buttons drawn as one bar. The label is for screen readers. */
export function Segmented<T extends string>({ label, value, options, onChange, disabled }: ChoiceProps<T>) {
  const name = useId();
  return (
    <div class="segmented" role="radiogroup" aria-label={label}>
      {options.map((option) => (
        <label key={option.value}>
          <input
            type="radio"
            name={name}
            checked={option.value === value}
            disabled={disabled || option.disabled}
            onChange={() => onChange(option.value)}
          />
          {option.label}
        </label>
      ))}
    </div>
  );
}

interface SwitchProps extends Labelled {
  value: boolean;
  onChange: (value: boolean) => void;
}

export function Switch({ value, onChange, ...field }: SwitchProps) {
  return (
    <Field {...field}>
      {(tie) => (
        <input
          {...tie}
          type="checkbox"
          role="switch"
          checked={value}
          disabled={field.disabled}
          onChange={(event) => onChange(event.currentTarget.checked)}
        />
      )}
    </Field>
  );
}
