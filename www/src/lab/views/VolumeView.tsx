import type { ComponentChildren } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { announce } from "../../services/notices.ts";
import { ColourBar, type ColourMap, ImageView, type Point, type Range } from "../../image/index.ts";
import type { Plan } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import type { Position } from "../../state/pointing.ts";
import { formatNumber } from "../../ui/index.ts";
import { Marks } from "../measure/Marks.tsx";
import { Cross, LineOfResponse } from "./Guides.tsx";
import { navigateByKey, setZoom, stepped, zoomBy } from "./navigation.ts";
import * as sections from "./sections.ts";
import type { Look } from "./use-look.ts";

export interface VolumeProps extends Pick<Look, "factor" | "under"> {
  plan: Plan;
  /** Ignored unless it fits the plan's grid. */
  data: Float32Array | undefined;
  label: string;
  range: Range;
  colours: ColourMap;
  unit?: string;
  caption?: ComponentChildren;
  /** Shows only the transaxial section of a volume. */
  flat?: boolean;

  /** SVG in mm over the transaxial section. */
  children?: ComponentChildren;
}

const CAPTIONS = { transaxial: "Transaxial", coronal: "Coronal", sagittal: "Sagittal", mip: "MIP" };
const inWords = (position: number[]) => `${position.map((mm) => formatNumber(Math.round(mm))).join(", ")} mm`;

function Section({ orientation, ...props }: VolumeProps & { orientation: sections.Orientation }) {
  const { pointing } = useBench();
  const { plan, data, under } = props;
  const [grid, patient] = [plan.grid, plan.scanner.patient_position];
  const [focus, cursor, zoom] = [pointing.focus.value, pointing.cursor.value, pointing.zoom.value];
  const [main, volume] = [orientation === "transaxial", sections.isVolume(grid)];
  const slice = sections.sliceOf(grid, orientation, focus);
  const picture = useMemo(
    () => data && sections.section(grid, data, orientation, slice, patient),
    [data, slice, patient, ...grid.shape],
  );
  const beneath = useMemo(() => {
    // A projection has no one slice of the CT.
    if (!under || under.data.length !== data?.length || orientation === "mip") return undefined;
    return { ...under, picture: sections.section(grid, under.data, orientation, slice, patient) };
  }, [under, data?.length, slice, patient, ...grid.shape]);
  const grip = useRef<Position>(undefined);
  const onScreen = (position: Position) => sections.toPoint(position, orientation, patient);

  function onPoint(point: Point | undefined, event: PointerEvent) {
    const position = point && sections.toPosition(point, orientation, focus, patient);
    pointing.bin.value = undefined;
    pointing.cursor.value = position;
    if (event.buttons !== 1) grip.current = undefined;
    if (!position || event.buttons !== 1) return;
    if (event.type === "pointerdown") grip.current = position;
    const held = grip.current;
    if (!held) return;
    if (volume && (zoom.scale === 1 || held === position)) pointing.focus.value = stepped(grid, position);
    else
      setZoom(
        pointing,
        grid,
        zoom.scale,
        zoom.centre.map((at, axis) => at + held[axis] - position[axis]),
      );
  }

  const inSection =
    cursor && (main || orientation !== "mip") && sections.sliceOf(grid, orientation, cursor) === slice;
  return (
    <ImageView
      picture={picture}
      label={main ? props.label : `${props.label}, ${CAPTIONS[orientation]}`}
      extent={sections.extentOf(grid, orientation)}
      range={props.range}
      colours={props.colours}
      factor={props.factor}
      under={beneath}
      parts={main ? "scale" : "none"}
      zoom={{ scale: zoom.scale, centre: onScreen(zoom.centre) }}
      cursor={inSection ? onScreen(cursor) : undefined}
      place={main ? () => `${props.unit ?? ""} at ${inWords(cursor!.slice(0, volume ? 3 : 2))}` : undefined}
      caption={main ? props.caption : CAPTIONS[orientation]}
      letters={sections.lettersOf(orientation, patient)}
      onPoint={onPoint}
    >
      {volume && orientation !== "mip" && !props.flat && <Cross at={onScreen(stepped(grid, focus))} />}
      {inSection && <Cross at={onScreen(cursor)} arm={10} />}
      {main && <LineOfResponse plan={plan} />}
      {main && <Marks />}
      {main && props.children}
    </ImageView>
  );
}

/** An image on the grid, linked to all others. A volume shows three sections and a projection. */
export function VolumeView(props: VolumeProps) {
  const { pointing } = useBench();
  const { grid } = props.plan;
  const [nz, ny, nx] = grid.shape;
  const data = props.data?.length === nz * ny * nx ? props.data : undefined;
  const others = sections.isVolume(grid) && !props.flat ? (["coronal", "sagittal", "mip"] as const) : [];
  const { range, factor = 1 } = props;
  const fingersApart = useRef(0);

  function onKeyDown(event: KeyboardEvent) {
    if (event.target !== event.currentTarget || event.ctrlKey || event.metaKey) return;
    if (!navigateByKey(pointing, grid, event)) return;
    event.preventDefault();
    const cursor = pointing.cursor.peek();
    if (!cursor || !data) return;
    const [x, y, z] = cursor.map((mm, axis) => sections.indexAt(grid, axis, mm));
    announce(
      `${formatNumber(factor * data[(z * ny + y) * nx + x])} at ${inWords(cursor.slice(0, nz > 1 ? 3 : 2))}`,
    );
  }
  // A pinch on a touchpad arrives as a wheel with the control key.
  function onWheel(event: WheelEvent) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoomBy(pointing, grid, 2 ** (-Math.sign(event.deltaY) * Math.min(0.5, Math.abs(event.deltaY) / 50)));
  }
  // The first finger holds the cursor and pans, so the second has only to set the scale.
  function onTouch({ touches, target }: TouchEvent) {
    const [first, second] = touches;
    const pinching = touches.length === 2 && !(target as Element).closest(".armed, .knob");
    const apart = pinching ? Math.hypot(first.clientX - second.clientX, first.clientY - second.clientY) : 0;
    if (apart && fingersApart.current) zoomBy(pointing, grid, apart / fingersApart.current);
    fingersApart.current = apart;
  }

  return (
    <div
      class={`volume${pointing.zoom.value.scale > 1 ? " zoomed" : ""}`}
      role="application"
      aria-label={`${props.label}. Arrow keys move the cursor; plus and minus zoom.`}
      tabIndex={0}
      onKeyDown={onKeyDown}
      onWheel={onWheel}
      onTouchStart={onTouch}
      onTouchMove={onTouch}
    >
      {(["transaxial", ...others] as const).map((orientation) => (
        <Section key={orientation} {...props} data={data} orientation={orientation} />
      ))}
      <ColourBar range={[factor * range[0], factor * range[1]]} colours={props.colours} unit={props.unit} />
    </div>
  );
}
