/** The one renderer of figures, for the screen and for every exported format. */
import { fitText, Plot, round, wrapText } from "../../chart/index.ts";
import type { ChartContent, Content } from "../content.ts";
import type { Figure } from "../figure.ts";
import {
  type CurvesPanel,
  DEFAULT_FONT_PT,
  DEFAULT_WIDTH_MM,
  FULL_SPAN,
  type Layout,
  letterOf,
  type Panel,
  type ProfilePanel,
  spanOf,
} from "../layout.ts";
import { type Block, LINE_EMS, Lines, moved, POINTS_PER_MM } from "./block.tsx";
import { imagesBlock } from "./images.tsx";
import { tableBlock } from "./table.tsx";

/** All have the same widths, so a layout holds in whichever a reader has. */
const FONTS = "Arial, Helvetica, Arimo, 'Liberation Sans', sans-serif";
const INK = { color: "#111", fill: "#111" };
const MARGIN = 2;
const GUTTER_EMS = 1.5;

function chartBlock(
  panel: CurvesPanel | ProfilePanel,
  { series, x, y }: ChartContent,
  width: number,
  em: number,
): Block {
  const axis = { ...y, log: panel.log_y ?? y.log, min: panel.min, max: panel.max };
  const level = panel.kind === "curves" ? panel.level : undefined;
  const natural = Math.min(0.62 * width, 55 * POINTS_PER_MM) + 3 * em;
  const fixed = panel.height_mm && panel.height_mm * POINTS_PER_MM;
  return {
    height: fixed ?? natural,
    draw: (rowHeight) => (
      <Plot
        {...{ series, x, width, level }}
        y={axis}
        height={fixed ?? Math.min(rowHeight, 1.5 * natural)}
        fontSize={em}
        legend={panel.legend}
      />
    ),
  };
}

function bodyOf(panel: Panel, content: Content, width: number, em: number, layout: Layout): Block {
  if (content.kind === "problem") {
    const lines = wrapText(content.message, em, width);
    return {
      height: lines.length * LINE_EMS * em,
      draw: () => (
        <g fill="#b3261e">
          <Lines lines={lines} x={0} top={0} em={em} />
        </g>
      ),
    };
  }
  if (content.kind === "drawing") return content.block(width, em);
  if (content.kind === "table") return tableBlock(content, width, em);
  if (content.kind === "chart") return chartBlock(panel as CurvesPanel | ProfilePanel, content, width, em);
  const first = layout.panels.find(
    (other) => other.kind === "images" && (other.section ?? "transaxial") === "transaxial",
  );
  const profiles = panel === first ? layout.panels.filter((other) => other.kind === "profile") : [];
  return imagesBlock(panel as Panel & { kind: "images" }, content, width, em, profiles);
}

/** The panels' indices, row by row. */
function rowsOf(panels: Panel[]): number[][] {
  const rows: number[][] = [];
  let used = FULL_SPAN;
  panels.forEach((panel, index) => {
    if (used + spanOf(panel) > FULL_SPAN) {
      rows.push([]);
      used = 0;
    }
    rows.at(-1)!.push(index);
    used += spanOf(panel);
  });
  return rows;
}

function arrange({ layout, contents }: Figure, width: number, em: number) {
  const gutter = GUTTER_EMS * em;
  const pitch = (width - 2 * MARGIN + gutter) / FULL_SPAN;
  const lettered = layout.letters ?? layout.panels.length > 1;
  const indent = lettered ? 1.4 * em : 0;
  let y = MARGIN;
  const panels = rowsOf(layout.panels).flatMap((row) => {
    let x = MARGIN;
    const cells = row.map((index) => {
      const panel = layout.panels[index];
      const room = Math.max(2 * em, spanOf(panel) * pitch - gutter);
      const title = wrapText(panel.title ?? "", em, room - indent);
      const cell = { index, x, title, body: bodyOf(panel, contents[index], room, em, layout) };
      x += room + gutter;
      return cell;
    });
    const lines = Math.max(lettered ? 1 : 0, ...cells.map(({ title }) => title.length));
    const heading = lines && (lines * LINE_EMS + 0.5) * em;
    const [top, height] = [y, Math.max(...cells.map(({ body }) => body.height))];
    y += heading + height + gutter;
    return cells.map(({ index, x, title, body }) => (
      <g transform={moved(x, top)}>
        {lettered && (
          <text y={round(0.9 * em)} font-size={round(1.2 * em)} font-weight="bold">
            {letterOf(index)}
          </text>
        )}
        <Lines lines={title} x={indent} top={0} em={em} />
        <g transform={moved(0, heading)}>{body.draw(height)}</g>
      </g>
    ));
  });
  return { panels, height: Math.max(y - gutter, 2 * em) + MARGIN };
}

/** Its units are points, so `font_pt` is the size in print. */
export function FigureSvg({ figure, description }: { figure: Figure; description: string }) {
  const { width_mm = DEFAULT_WIDTH_MM, font_pt = DEFAULT_FONT_PT } = figure.layout;
  const width = round(width_mm * POINTS_PER_MM);
  const { panels, height } = arrange(figure, width, font_pt);
  return (
    <svg
      viewBox={`0 0 ${width} ${round(height)}`}
      width={`${width_mm}mm`}
      height={`${round(height / POINTS_PER_MM)}mm`}
      role="img"
      aria-label={fitText(description, 1, Infinity)}
      font-family={FONTS}
      font-size={font_pt}
    >
      <rect width={width} height={round(height)} fill="#fff" />
      <g {...INK}>{panels}</g>
    </svg>
  );
}
