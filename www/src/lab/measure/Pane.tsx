import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { Chart, type ChartProps } from "../../chart/Chart.tsx";
import { type Series, seriesColour, seriesDash } from "../../chart/index.ts";
import { useBench } from "../../state/bench.ts";
import { Segmented } from "../../ui/index.ts";
import { useSize } from "../../ui/use-size.ts";
import "./measure.css";

const TABS = [
  { value: "curves", label: "Curves" },
  { value: "table", label: "Table" },
  { value: "profile", label: "Profile" },
] as const;

/** The chart's grey, and its solid line. */
export const TRUTH = { colour: 6, dash: 0 };

export function useTab(): (typeof TABS)[number]["value"] {
  const { measure } = useBench().document.view.value;
  return TABS.find(({ value }) => value === measure)?.value ?? "curves";
}

function Tabs() {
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

/** A series' name, after a sample of its line. */
export function Key({ label, colour = 0, dash = colour }: Pick<Series, "label" | "colour" | "dash">) {
  return (
    <span class="key">
      <svg width="20" height="8" aria-hidden="true">
        <path
          d="M0 4H20"
          stroke={seriesColour(colour)}
          stroke-width="2"
          stroke-dasharray={seriesDash(dash, 1.5)}
        />
      </svg>
      <span>{label}</span>
    </span>
  );
}

interface PaneProps {
  controls: ComponentChildren;
  legend?: Series[];
  children: ComponentChildren;
}

/** The controls and legend stand beside the tabs, which leaves the contents their full height. */
export function Pane({ controls, legend, children }: PaneProps) {
  return (
    <>
      <div class="measure-head">
        <Tabs />
        {controls}
        <div class="legend">
          {legend?.map((series) => (
            <Key {...series} />
          ))}
        </div>
      </div>
      {children}
    </>
  );
}

/** A chart that fills the rest of the pane. */
export function PaneChart(props: Omit<ChartProps, "width" | "height">) {
  const box = useRef<HTMLDivElement>(null);
  const size = useSize(box);
  const fontSize = () => parseFloat(getComputedStyle(box.current!).fontSize);
  return (
    <div ref={box} class="measure-body">
      {size.width > 0 && <Chart {...props} {...size} fontSize={fontSize()} legend={false} />}
    </div>
  );
}
