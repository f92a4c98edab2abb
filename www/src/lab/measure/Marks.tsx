/** What is being measured, drawn over a transaxial image. */
import { useMemo } from "preact/hooks";
import { useBench } from "../../state/bench.ts";
import { useArray } from "../../state/use-array.ts";
import type { Point } from "../draw/geometry.ts";
import { Knob, Trace } from "../draw/marks.tsx";
import { columnOf } from "./columns.ts";
import { useTab } from "./Pane.tsx";
import { useLine } from "./Profile.tsx";
import { bordersOf, type Line, sliceAt } from "./sampling.ts";

/** Between lung and soft tissue. The true body is outlined while the CT is dragged over it. */
const BODY_PER_CM = 0.06;

function ProfileLine() {
  const [{ document }, line] = [useBench(), useLine()];
  const follow = (end: number) => () => ({
    move: (point: Point) =>
      document.setView({ profile: line.toSpliced(end, 2, ...point.map(Math.round)) as Line }),
  });
  return (
    <>
      <Trace d={`M${line}`} />
      {[0, 2].map((end) => (
        <Knob at={[line[end], line[end + 1]]} cursor="move" begin={follow(end)} />
      ))}
    </>
  );
}

/** The border of the voxels whose value in one of the scan's arrays lies from `least` to `most`. */
function Border({ array, least, most }: { array: string; least: number; most: number }) {
  const { engine, pointing } = useBench();
  const [image, grid, z] = [useArray(array), engine.summary.value?.plan.grid, pointing.focus.value[2]];
  const path = useMemo(() => {
    if (!image || !grid) return "";
    const inside = sliceAt(image.data, grid, z).map((value) => Number(value >= least && value <= most));
    return bordersOf(inside, grid);
  }, [image, grid, z, least, most]);
  return <Trace kind="faint" d={path} />;
}

export function Marks() {
  const [{ document, engine, pointing }, tab] = [useBench(), useTab()];
  if (pointing.tool.value === "ct") return <Border array="attenuation" least={BODY_PER_CM} most={Infinity} />;
  if (tab === "profile") return <ProfileLine />;
  const { region } = columnOf(document.view.value.metric ?? "");
  const label = (engine.summary.value?.regions ?? []).findIndex(({ name }) => name === region) + 1;
  return label > 0 ? <Border array="regions" least={label} most={label} /> : null;
}
