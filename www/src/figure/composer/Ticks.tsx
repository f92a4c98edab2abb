interface TicksProps<T> {
  label: string;
  options: { value: T; label: string }[];
  /** All of them, if undefined. */
  chosen: T[] | undefined;
  most?: number;
  onChange: (chosen: T[]) => void;
}

/** A list of check boxes. A choice among one is left out. */
export function Ticks<T>({ label, options, chosen, most = Infinity, onChange }: TicksProps<T>) {
  const ticked =
    chosen?.filter((value) => options.some((option) => option.value === value)) ??
    options.map(({ value }) => value);
  if (options.length < 2 && !chosen) return null;
  return (
    <fieldset class="ticks">
      <legend>{label}</legend>
      <div>
        {options.map(({ value, label }) => {
          const on = ticked.includes(value);
          const toggle = () => onChange(on ? ticked.filter((other) => other !== value) : [...ticked, value]);
          return (
            <label>
              <input type="checkbox" checked={on} disabled={!on && ticked.length >= most} onChange={toggle} />
              {label}
            </label>
          );
        })}
      </div>
    </fieldset>
  );
}
