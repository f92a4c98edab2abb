import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { Chart, type ChartProps } from "../../chart/Chart.tsx";
import { useBench } from "../../state/bench.ts";
import { Segmented } from "../../ui/index.ts";
import { useSize } from "../../ui/use-size.ts";
import "./measure.css";

const TABS = [
  { value: "curves", label: "Curves" },
  { value: "table", label: "Table" },
  { value: "profile", label: "Profile" },
] as const;

export function useTab(): (typeof TABS)[number]["value"] {
  const { measure } = useBench().document.view.value;
  return TABS.find(({ value }) => value === measure)?.value ?? "curves";
}

export function Tabs() {
  const { document } = useBench();
  return (
    <Segmented
      label="Measure"
      value={useTab()}
      options={[...TABS]}
      onChange={(measure) => document.setView({ measure })}
    />
  );
}

/** A tab's controls, which stand beside the tabs, and its contents. */
export function Pane({ controls, children }: { controls: ComponentChildren; children: ComponentChildren }) {
  return (
    <>
      <div class="measure-controls">{controls}</div>
      {children}
    </>
  );
}

/** A chart that fills the rest of the pane. */
export function PaneChart(props: Omit<ChartProps, "width" | "height">) {
  const box = useRef<HTMLDivElement>(null);
  const size = useSize(box);
  return (
    <div ref={box} class="measure-body">
      {size.width > 0 && <Chart {...props} {...size} fontSize={11} />}
    </div>
  );
}
