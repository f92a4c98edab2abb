import { lazy } from "../../ui/index.ts";
import { Curves } from "./Curves.tsx";
import { useTab } from "./Pane.tsx";
import { Profile } from "./Profile.tsx";

const Table = lazy(() => import("./Table.tsx").then((module) => module.Table));
const PANES = { curves: Curves, table: Table, profile: Profile };

export function Measure() {
  const Shown = PANES[useTab()];
  return (
    <div class="measure">
      <Shown />
    </div>
  );
}
