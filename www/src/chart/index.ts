export { type Axis, formatNumber } from "./axis.ts";
export { Chart } from "./Chart.tsx";
export { Plot } from "./Plot.tsx";
export { type Series, seriesColour, seriesDash } from "./series.ts";
