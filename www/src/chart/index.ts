export { type Axis, formatNumber, ruler } from "./axis.ts";
export { Chart } from "./Chart.tsx";
export { type Frame, Plot } from "./Plot.tsx";
export { round, type Series, seriesColour, seriesDash } from "./series.ts";
export { fitText, textWidth, wrapText } from "./text.ts";
export { fitLabel, typeset } from "./typeset.tsx";
