import { type ComponentChildren, createContext } from "preact";
import { useContext, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { formatNumber } from "../ui/format.ts";
import { useSize } from "../ui/use-size.ts";
import { ColourBar } from "./ColourBar.tsx";
import type { ColourMap } from "./colours.ts";
import { blend, paint, type Picture, type Range, rangeOf } from "./picture.ts";
import "./image.css";

/** Across and down from the picture's centre, in the units of its extent. */
export type Point = [number, number];

export interface ImageViewProps {
  /** Without one, the stage is dark. */
  picture: Picture | undefined;
  /** What a screen reader says for it. */
  label: string;
  /** Width and height in mm. Without them the units are pixels, and there is no scale. */
  extent?: Point;
  /** Width over height on screen; that of the extent by default. */
  aspect?: number;
  range?: Range;
  colours?: ColourMap;
  unit?: string;
  /** Multiplies the value that is read out. */
  factor?: number;
  /** A picture of the same size to show through it, in grey. The opacity is that of the one on top. */
  under?: { picture: Picture; range: Range; opacity: number };
  /** Which of the colour bar and the scale to show; all by default. */
  parts?: "all" | "scale" | "none";
  zoom?: { scale: number; centre: Point };
  /** The point whose value is shown; the one under the pointer by default. */
  cursor?: Point;
  /** Says where the cursor is. */
  place?: (point: Point) => string;
  /** Stands in the top left corner. */
  caption?: ComponentChildren;
  /** The patient's sides at the left, right, top and bottom, a letter each. */
  letters?: string;
  onPoint?: (point: Point | undefined, event: PointerEvent) => void;
  /** SVG in the units of the extent, with the origin at the centre. */
  children?: ComponentChildren;
}

export interface Viewport {
  /** The length of a screen pixel, for handles that keep their size. */
  pixel: number;
  /** The same, downwards. */
  pixelDown: number;
  extent: Point;
  locate(event: { clientX: number; clientY: number }): Point;
}

const ViewportContext = createContext<Viewport | undefined>(undefined);
/** For the children of an ImageView. */
export const useViewport = () => useContext(ViewportContext)!;

/** A voxel at least this many pixels wide is drawn as a square. */
const CRISP_PIXELS = 5;

export function ImageView(props: ImageViewProps) {
  const { picture, colours = "inferno", zoom: { scale, centre } = { scale: 1, centre: [0, 0] } } = props;
  const { parts = "all", factor = 1, under } = props;
  const extent = props.extent ?? [picture?.width ?? 1, picture?.height ?? 1];
  const [frame, canvas] = [useRef<HTMLDivElement>(null), useRef<HTMLCanvasElement>(null)];
  const { width, height } = useSize(frame);
  const [hovered, setHovered] = useState<Point>();
  const ownRange = useMemo(() => !props.range && picture && rangeOf(picture.data), [picture, !props.range]);
  const range = props.range ?? (ownRange || [0, 1]);

  useLayoutEffect(() => {
    const element = canvas.current!;
    [element.width, element.height] = [picture?.width ?? 1, picture?.height ?? 1];
    const pixels = picture && new ImageData(paint(picture, range, colours), picture.width);
    if (pixels && under) blend(pixels.data, paint(under.picture, under.range, "grey"), under.opacity);
    if (pixels) element.getContext("2d")?.putImageData(pixels, 0, 0);
  }, [picture, ...range, colours, under]);

  const [across, down] = extent.map((length) => length / scale);
  const [left, top] = [centre[0] - across / 2, centre[1] - down / 2];
  function locate({ clientX, clientY }: { clientX: number; clientY: number }): Point {
    const box = frame.current!.getBoundingClientRect();
    return [
      left + (across * (clientX - box.left)) / box.width,
      top + (down * (clientY - box.top)) / box.height,
    ];
  }
  function point(event: PointerEvent) {
    const leaves = event.type === "pointerleave";
    // A finger leaves as it lifts, and its reading should stay.
    if (leaves && event.pointerType === "touch") return;
    // A second finger only pinches.
    if (!event.isPrimary) return;
    (props.onPoint ?? setHovered)(leaves ? undefined : locate(event), event);
  }
  const cursor = props.cursor ?? hovered;
  const value = picture && cursor && valueAt(picture, extent, cursor);
  const shift = centre.map((at, axis) => `${(-100 * at) / extent[axis]}%`);

  return (
    <div class="image-view">
      <div
        ref={frame}
        class="stage"
        style={{ "--aspect": props.aspect ?? extent[0] / extent[1] }}
        onPointerDown={point}
        onPointerMove={point}
        onPointerLeave={point}
      >
        <canvas
          ref={canvas}
          role="img"
          aria-label={props.label}
          class={picture && (width * scale) / picture.width >= CRISP_PIXELS ? "crisp" : undefined}
          style={{ transform: `scale(${scale}) translate(${shift.join()})` }}
        />
        <svg class="overlay" viewBox={`${left} ${top} ${across} ${down}`} preserveAspectRatio="none">
          <ViewportContext.Provider
            value={{ pixel: across / (width || 300), pixelDown: down / (height || 300), extent, locate }}
          >
            {props.children}
          </ViewportContext.Provider>
        </svg>
        {props.letters && (
          <div class="sides" aria-hidden="true">
            {[...props.letters].map((letter) => (
              <span key={letter}>{letter}</span>
            ))}
          </div>
        )}
        {props.caption && <div class="corner top left">{props.caption}</div>}
        {props.extent && parts !== "none" && <ScaleBar across={across} />}
        {cursor && value !== undefined && (
          <div class="corner bottom right readout">
            <b>{formatNumber(factor * value)}</b> {props.place?.(cursor)}
          </div>
        )}
      </div>
      {parts === "all" && <ColourBar range={range} colours={colours} unit={props.unit} />}
    </div>
  );
}

function valueAt({ data, width, height }: Picture, extent: Point, point: Point): number | undefined {
  const [column, row] = [width, height].map((count, axis) =>
    Math.floor(count * (point[axis] / extent[axis] + 0.5)),
  );
  return column >= 0 && column < width ? data[row * width + column] : undefined;
}

function ScaleBar({ across }: { across: number }) {
  const decade = 10 ** Math.floor(Math.log10(across / 4));
  const length = decade * ([5, 2].find((times) => times * decade <= across / 4) ?? 1);
  return (
    <div class="scale-bar" style={{ width: `${(100 * length) / across}%` }}>
      <span>{formatNumber(length)} mm</span>
    </div>
  );
}
