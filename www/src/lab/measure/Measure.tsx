import { Curves } from "./Curves.tsx";
import { useTab } from "./Pane.tsx";
import { Profile } from "./Profile.tsx";
import { Table } from "./Table.tsx";

const PANES = { curves: Curves, table: Table, profile: Profile };

export function Measure() {
  const Shown = PANES[useTab()];
  return (
    <div class="measure">
      <Shown />
    </div>
  );
}
