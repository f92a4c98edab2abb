/** The surface that is drawn on: a child of the object's transaxial image. */
import { useId, useMemo, useRef, useState } from "preact/hooks";
import { useViewport } from "../../image/index.ts";
import type { Point } from "./geometry.ts";
import { begin } from "./gestures.ts";
import { Handles } from "./Handles.tsx";
import { KeyboardPen, KEYS_HELP } from "./keyboard.ts";
import { Outline, Trace } from "./marks.tsx";
import { drag } from "./pointer.ts";
import { useSketch } from "./sketch.ts";

function Pen({ at: [x, y] }: { at: Point }) {
  const [gap, arm] = [3, 7].map((pixels) => pixels * useViewport().pixel);
  return (
    <Trace
      d={`M${x + gap} ${y}h${arm}M${x - gap} ${y}h${-arm}M${x} ${y + gap}v${arm}M${x} ${y - gap}v${-arm}`}
    />
  );
}

/** What the tool in hand would make of the next press. */
function Preview({ at }: { at?: Point }) {
  const [sketch, { pixel }] = [useSketch(), useViewport()];
  const [tool, corners, width] = [
    sketch.bench.pointing.tool.value,
    sketch.corners.value,
    sketch.brushMm.value,
  ];
  const ring = (centre: Point, size: number) => (
    <Outline shape={{ kind: "ellipse", centre_mm: centre, size_mm: [size, size] }} />
  );
  if (tool === "brush" || tool === "eraser") return at ? ring(at, width) : null;
  if (corners.length === 0) return null;
  return (
    <>
      <Trace d={`M${[...corners, at ?? corners.at(-1)].join("L")}`} />
      {ring(corners[0], 10 * pixel)}
    </>
  );
}

export function DrawLayer() {
  const [sketch, stage, help, surface] = [useSketch(), useViewport(), useId(), useRef<SVGRectElement>(null)];
  const pen = useMemo(() => new KeyboardPen(sketch), [sketch]);
  const [hovered, setHovered] = useState<Point>();
  const [tool, selected, keyed] = [
    sketch.bench.pointing.tool.value,
    sketch.selected.value,
    pen.position.value,
  ];
  if (!sketch.offers(tool) && !sketch.offers("ct")) return null;

  function onPointerDown(event: PointerEvent) {
    pen.putAway();
    if (tool === "polygon") event.stopPropagation();
    drag(stage, event, (point) =>
      sketch.offers(tool) ? begin(sketch, tool, point, stage.pixel) : undefined,
    );
  }
  function onKeyDown(event: KeyboardEvent) {
    if (event.ctrlKey || event.metaKey || event.altKey || !pen.press(event)) return;
    event.preventDefault();
    event.stopPropagation();
  }
  const [width, height] = stage.extent;
  const armed = tool !== "select" || selected;
  return (
    <g
      class={`drawing ${tool}${armed ? " armed" : ""}`}
      // Otherwise Chromium takes a quick stroke for a fling, and spends the next tap on stopping it.
      onTouchMove={(event) => armed && event.cancelable && event.preventDefault()}
      onPointerUp={() => surface.current?.focus({ preventScroll: true })}
    >
      <desc id={help}>{KEYS_HELP}</desc>
      <rect
        ref={surface}
        {...{ x: -width / 2, y: -height / 2, width, height, onPointerDown, onKeyDown }}
        tabindex={0}
        role="application"
        aria-label="Drawing surface"
        aria-describedby={help}
        onPointerMove={(event) => setHovered(stage.locate(event))}
        onPointerLeave={() => setHovered(undefined)}
        onBlur={() => pen.putAway()}
      />
      {sketch.items.value.map(
        ({ list, shape }) =>
          list === "regions" && sketch.crosses(shape) && <Outline shape={shape} kind="faint" />,
      )}
      {selected && <Handles item={selected} />}
      <Preview at={keyed ?? hovered} />
      {keyed && <Pen at={keyed} />}
    </g>
  );
}
