/** Controls tied to one field of the experiment, by its path. */
import { core } from "../services/core.ts";
import type { Experiment } from "../lib/index.ts";
import { useBench } from "../state/bench.ts";
import { setAt, valueAt } from "../state/paths.ts";
import { type Labelled, NumberField, type NumberProps, Switch } from "../ui/index.ts";
import { Control } from "./Control.tsx";
import { phantomOf } from "./draw/sketch.ts";

/** For the lab's panels, which appear once the core has started. */
export const useCatalogue = () => core.value!.catalogue;

export interface Bound {
  path: string;
  /** Changes what else must change with the field. */
  also?: (draft: Experiment) => void;
}

export function useField<T>({ path, also }: Bound): [T | undefined, (value: T | undefined) => void] {
  const { document } = useBench();
  const set = (value: T | undefined) =>
    document.edit(
      (draft) => {
        if (path.startsWith("phantom.")) phantomOf(draft);
        setAt(draft, path, value);
        also?.(draft);
      },
      typeof value === "number" ? path : undefined,
    );
  return [(valueAt(document.experiment.value, path) ?? undefined) as T | undefined, set];
}

export function NumberAt(props: Bound & Omit<NumberProps, "value" | "onChange">) {
  const [value, set] = useField<number>(props);
  return (
    <Control id={props.path}>
      <NumberField {...props} value={value} onChange={set} />
    </Control>
  );
}

export function SwitchAt({ fallback = false, ...props }: Bound & Labelled & { fallback?: boolean }) {
  const [value, set] = useField<boolean>(props);
  return (
    <Control id={props.path}>
      <Switch {...props} value={value ?? fallback} onChange={(on) => set(on === fallback ? undefined : on)} />
    </Control>
  );
}
