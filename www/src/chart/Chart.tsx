import { Plot, type PlotProps } from "./Plot.tsx";

export interface ChartProps extends PlotProps {
  /** What a screen reader says for it. */
  description: string;
}

/** A plot in an SVG element of its own, sized in pixels. It takes its font and ink from the page. */
export function Chart({ description, ...plot }: ChartProps) {
  return (
    <svg class="chart" width={plot.width} height={plot.height} role="img" aria-label={description}>
      <Plot {...plot} />
    </svg>
  );
}
