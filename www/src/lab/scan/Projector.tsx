/** The choice of projector, for the solvers or for the simulation alone. */
import { type Labelled, Select } from "../../ui/index.ts";
import { Control } from "../Control.tsx";
import { useField } from "../fields.tsx";

const PROJECTORS = [
  { value: "joseph", label: "Joseph" },
  { value: "siddon", label: "Siddon" },
];

/** `unset` names the choice of leaving the field out, where that differs from choosing Joseph's. */
export function ProjectorAt({ path, unset, ...labels }: Labelled & { path: string; unset?: string }) {
  const [projector, setProjector] = useField<string>({ path });
  const fallback = unset ? "" : "joseph";
  return (
    <Control id={path}>
      <Select
        {...labels}
        value={projector ?? fallback}
        options={unset ? [{ value: "", label: unset }, ...PROJECTORS] : PROJECTORS}
        onChange={(chosen) => setProjector(chosen === fallback ? undefined : chosen)}
      />
    </Control>
  );
}
