import { fitLabel, formatNumber, round, ruler, textWidth, wrapText } from "../../chart/index.ts";
import type { ImagesContent } from "../content.ts";
import type { ImagesPanel, ProfilePanel } from "../layout.ts";
import { asDrawn, type Plane, profileEnds } from "../planes.ts";
import { type Block, LINE_EMS, Lines, moved, POINTS_PER_MM } from "./block.tsx";
import { colourBarUrl, inkOver, shadedUrl, type Shading, shadingOf } from "./shading.ts";

const LEAST_TILE = 22 * POINTS_PER_MM;
const GREATEST_TILE = 90 * POINTS_PER_MM;
/** Kept for every colour bar, so that the images of panels above one another line up. */
const BAR_EMS = 6;
const PROFILE_COLOUR = "#e69f00";

/** Height over width. A sinogram is drawn square. */
const aspectOf = (plane?: Plane) =>
  plane?.pixelMm ? (plane.height * plane.pixelMm[1]) / (plane.width * plane.pixelMm[0]) : 1;

function ColourBar({
  shading,
  label,
  height,
  em,
}: {
  shading: Shading;
  label: string;
  height: number;
  em: number;
}) {
  const { low, high } = shading;
  const { ticks, place } = ruler(
    { min: low, max: high },
    [low, high],
    Math.max(2, Math.min(5, Math.floor(height / (2.5 * em)))),
  );
  const [width, y] = [round(0.8 * em), (value: number) => round((1 - place(value)) * height)];
  const widest = Math.max(0, ...ticks.map(({ text }) => textWidth(text, em)));
  const labelX = Math.min(2.5 * em + widest, (BAR_EMS - 0.8) * em);
  return (
    <>
      <image href={colourBarUrl(shading)} width={width} height={round(height)} preserveAspectRatio="none" />
      <path
        d={`M0 0H${width}V${round(height)}H0Z${ticks.map(({ value }) => `M${width} ${y(value)}h${round(0.25 * em)}`).join("")}`}
        fill="none"
        stroke="currentColor"
        stroke-width={0.4}
      />
      {ticks.map(({ value, text }) => (
        <text
          x={round(1.3 * em)}
          y={round(Math.min(height, y(value) + 0.35 * em))}
          font-size={round(em * Math.min(1, (3 * em) / widest))}
        >
          {text}
        </text>
      ))}
      <text
        transform={`${moved(labelX, height / 2)} rotate(-90)`}
        {...fitLabel(label, em, height + 2 * em)}
      />
    </>
  );
}

interface Overlay {
  plane: Plane;
  /** Points for each mm. */
  scale: number;
  width: number;
  height: number;
}

function ScaleBar({ scale, width, height, em, ink }: Overlay & { em: number; ink: string }) {
  const most = width / scale / 4;
  const power = 10 ** Math.floor(Math.log10(most));
  const mm = power * ([5, 2].find((step) => step * power <= most) ?? 1);
  return (
    <g transform={moved(0.4 * em, height - 0.4 * em)} fill={ink}>
      <path d={`M0 0h${round(mm * scale)}v${round(-em / 6)}H0Z`} />
      <text y={round(-0.4 * em)} font-size={round(0.85 * em)}>{`${formatNumber(mm)} mm`}</text>
    </g>
  );
}

function Letters({ plane, width, height, em, ink }: Overlay & { em: number; ink: string }) {
  const [margin, middle] = [0.6 * em, height / 2 + 0.3 * em];
  const places = [
    [margin, middle],
    [width - margin, middle],
    [width / 2, 0.9 * em],
    [width / 2, height - 0.3 * em],
  ];
  return (
    <g fill={ink} font-size={round(0.85 * em)} text-anchor="middle">
      {places.map(([x, y], side) => (
        <text x={round(x)} y={round(y)}>
          {plane.letters?.[side]}
        </text>
      ))}
    </g>
  );
}

function ProfileLine({ plane, scale, width, height, of }: Overlay & { of: ProfilePanel }) {
  const within = (mm: number, side: number) => round(Math.max(0, Math.min(side, side / 2 + mm * scale)));
  const [from, to] = profileEnds(plane, of).map(([x, y]) => `${within(x, width)} ${within(y, height)}`);
  return (
    <path
      d={`M${from}L${to}`}
      fill="none"
      stroke={PROFILE_COLOUR}
      stroke-width={0.7}
      stroke-dasharray="2.5 1.5"
    />
  );
}

/** The lines of `profiles` are drawn on the first image. */
export function imagesBlock(
  panel: ImagesPanel,
  content: ImagesContent,
  width: number,
  em: number,
  profiles: ProfilePanel[],
): Block {
  const { tiles } = content;
  const [gap, room] = [0.3 * em, Math.max(em, width - BAR_EMS * em)];
  const fitting = Math.max(1, Math.floor(room / LEAST_TILE));
  const perRow = panel.per_row ?? (Math.ceil(tiles.length / Math.ceil(tiles.length / fitting)) || 1);
  const aspect = Math.max(0.1, ...tiles.map(({ plane }) => aspectOf(plane)));
  const cell = Math.max(1, Math.min((room + gap) / perRow - gap, GREATEST_TILE / Math.max(1, aspect)));
  const labels = tiles.map(({ label }) => wrapText(label, em, cell).slice(0, 3));
  const lines = Math.max(0, ...labels.map(({ length }) => length));
  const heading = (lines * LINE_EMS + 0.2) * em;
  const pitch = heading + cell * aspect + gap;
  const height = Math.max(1, Math.ceil(tiles.length / perRow)) * pitch - gap;
  const shading = shadingOf(panel, content);

  const drawTile = (plane: Plane | undefined, first: boolean) => {
    const size = { width: round(cell), height: round(cell * (plane ? aspectOf(plane) : aspect)) };
    if (!plane) return <rect {...size} fill-opacity={0.06} />;
    const overlay = first &&
      plane.pixelMm && { plane, scale: cell / (plane.width * plane.pixelMm[0]), ...size };
    return (
      <>
        <image href={shadedUrl(asDrawn(plane), shading)} {...size} preserveAspectRatio="none" />
        <rect {...size} fill="none" stroke="currentColor" stroke-width={0.3} stroke-opacity={0.5} />
        {overlay && panel.scale_bar !== false && <ScaleBar {...overlay} em={em} ink={inkOver(shading)} />}
        {overlay && plane.letters && panel.orientation !== false && (
          <Letters {...overlay} em={em} ink={inkOver(shading)} />
        )}
        {overlay && profiles.map((profile) => <ProfileLine {...overlay} of={profile} />)}
      </>
    );
  };
  const draw = () => (
    <>
      {tiles.map(({ plane }, at) => (
        <g transform={moved((at % perRow) * (cell + gap), Math.floor(at / perRow) * pitch + heading)}>
          <Lines
            lines={labels[at]}
            x={cell / 2}
            top={-(labels[at].length * LINE_EMS + 0.2) * em}
            em={em}
            anchor="middle"
          />
          {drawTile(plane, at === 0)}
        </g>
      ))}
      <g transform={moved(Math.min(perRow, tiles.length) * (cell + gap) + 0.2 * em, heading)}>
        {tiles.some(({ plane }) => plane) && (
          <ColourBar shading={shading} label={content.quantity} height={height - heading} em={em} />
        )}
      </g>
    </>
  );
  return { height, draw };
}
