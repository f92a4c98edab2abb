/** Everything about the selected shape, to be read and typed. */
import { Trash2, X } from "lucide-preact";
import { core } from "../../services/core.ts";
import type { Layer, RegionRole, Shape, Tissue } from "../../lib/index.ts";
import {
  Button,
  Callout,
  Fold,
  NumberField,
  type Option,
  Segmented,
  Select,
  TextField,
} from "../../ui/index.ts";
import { TISSUE_OPTIONS, titleOf } from "./describe.ts";
import { boxOf, centreOf, contains, type Grip, gripPosition, type Point, resized, tidy } from "./geometry.ts";
import { type Item, useSketch } from "./sketch.ts";

interface PartProps {
  shape: Shape;
  change: (fields: Partial<Shape>) => void;
}

const VALUES = [
  { layer: "activity", field: "activity", label: "Activity", unit: undefined, range: [0, 1e12] },
  { layer: "attenuation", field: "attenuation_per_cm", label: "Attenuation μ", unit: "/cm", range: [0, 5] },
  { layer: "anatomy", field: "anatomy_hu", label: "CT number", unit: "HU", range: [-1e6, 1e6] },
] as const;

const ROLES: Option<RegionRole | "">[] = [
  { value: "", label: "Automatic" },
  { value: "background", label: "Background" },
  { value: "hot", label: "Hot" },
  { value: "cold", label: "Cold" },
  { value: "lesion", label: "Lesion" },
  { value: "lung", label: "Lung" },
];

const POSITION_MM: Point = [-1e5, 1e5];
const LENGTH_MM: Point = [0.1, 1e5];
const NAME_LENGTH = 100;

/** Each value has a tick, so that a lesion can be in the PET and not in the CT. */
function Material({ shape, change }: PartProps) {
  const { data, phantom } = useSketch().bench.document.experiment.value;
  const tissue = core.value?.catalogue.tissues.find(({ name }) => name === (shape.tissue ?? "soft-tissue"));
  const layers: Layer[] = shape.layers ?? VALUES.map(({ layer }) => layer);
  const toggle = (layer: Layer) => {
    const next = layers.includes(layer) ? layers.filter((other) => other !== layer) : [...layers, layer];
    change({ layers: next.length < VALUES.length ? next : undefined });
  };
  const choose = (name: Tissue) =>
    change({ tissue: name, activity: undefined, attenuation_per_cm: undefined, anatomy_hu: undefined });
  // Over files and data, a tissue's activity follows their scale.
  const fallback = (field: (typeof VALUES)[number]["field"]) =>
    field === "activity" && (data || phantom?.activity) ? undefined : tissue?.[field];
  return (
    <>
      {!data && (
        <Segmented
          label="Tissue"
          value={shape.tissue ?? "soft-tissue"}
          options={TISSUE_OPTIONS}
          onChange={choose}
        />
      )}
      {VALUES.slice(0, data ? 1 : undefined).map(({ layer, field, label, unit, range }) => (
        <div key={layer} class="ticked">
          <input
            type="checkbox"
            aria-label={`Paint the ${layer}`}
            title={`Paint the ${layer}`}
            checked={layers.includes(layer)}
            disabled={!!data || (layers.length === 1 && layers[0] === layer)}
            onChange={() => toggle(layer)}
          />
          <NumberField
            {...{ label, unit }}
            range={[...range]}
            value={shape[field]}
            fallback={fallback(field)}
            disabled={!layers.includes(layer)}
            onChange={(value) => change({ [field]: value })}
          />
        </div>
      ))}
    </>
  );
}

function Placement({ shape, change }: PartProps) {
  const threeD = useSketch().threeD.value;
  const centre = (threeD ? [0, 1, 2] : [0, 1]).map((axis) => shape.centre_mm?.[axis] ?? 0);
  const size = boxOf(shape).size;
  return (
    <>
      {centre.map((value, axis) => (
        <NumberField
          label={`Centre ${"xyz"[axis]}`}
          unit="mm"
          range={POSITION_MM}
          value={value}
          onChange={(mm = 0) => change({ centre_mm: centre.with(axis, mm) })}
        />
      ))}
      {["Width", "Height"].map((label, axis) => (
        <NumberField
          label={label}
          unit="mm"
          range={LENGTH_MM}
          value={tidy(size[axis])}
          onChange={(mm) => mm && change(resized(shape, size.with(axis, mm) as Point))}
        />
      ))}
      {threeD && (
        <NumberField
          label="Depth"
          unit="mm"
          placeholder="all"
          help="Along the scanner’s axis. Empty runs through every slice."
          range={LENGTH_MM}
          value={shape.depth_mm}
          onChange={(depth_mm) => change({ depth_mm })}
        />
      )}
      <NumberField
        label="Angle"
        unit="°"
        range={[-360, 360]}
        value={shape.angle_deg}
        fallback={0}
        onChange={(angle_deg) => change({ angle_deg })}
      />
    </>
  );
}

function Measurement({ shape, change }: PartProps) {
  const rename = (name: string) =>
    change({ name: [...name.trim()].slice(0, NAME_LENGTH).join("") || undefined });
  return (
    <>
      <TextField
        label="Name"
        value={shape.name ?? ""}
        help="A shape with a name is measured as a region."
        onChange={rename}
      />
      <Select
        label="Role"
        value={shape.role ?? ""}
        options={ROLES}
        help="Contrast is taken against the background."
        onChange={(role) => change({ role: role || undefined })}
      />
    </>
  );
}

const materialOf = ({ tissue = "soft-tissue", activity, attenuation_per_cm, anatomy_hu, layers }: Shape) =>
  JSON.stringify([tissue, activity, attenuation_per_cm, anatomy_hu, layers]);

/** The drawn shape that this one lies wholly on, if it paints just the same. */
function sameBeneath(items: Item[], { list, index, shape }: Item): Item | undefined {
  const sides: Grip[] = [
    [-1, 0],
    [1, 0],
    [0, -1],
    [0, 1],
  ];
  const points = [centreOf(shape), ...sides.map((side) => gripPosition(shape, side))];
  const earlier = items.filter((other) => list === "paint" && other.list === list && other.index < index);
  const beneath = points.map((point) => earlier.findLast((other) => contains(other.shape, point)));
  return beneath.every((other) => other && materialOf(other.shape) === materialOf(shape))
    ? beneath[0]
    : undefined;
}

export function Inspector({ item }: { item: Item }) {
  const sketch = useSketch();
  const { shape } = item;
  function change(fields: Partial<Shape>) {
    if (fields.tissue) sketch.chosenTissue.value = fields.tissue;
    sketch.replace(item, { ...shape, ...fields });
  }
  const part = { shape, change };
  // Over measured data, shapes add up.
  const same = !sketch.bench.document.experiment.value.data && sameBeneath(sketch.items.value, item);
  return (
    <div class="inspector" role="group" aria-label="Selected shape">
      <div class="inspector-head">
        <b>{titleOf(item)}</b>
        <Button icon={Trash2} label="Delete the shape" onClick={() => sketch.remove(item)} />
        <Button icon={X} label="Deselect" onClick={() => (sketch.slot.value = undefined)} />
      </div>
      {same && (
        <Callout>
          It does not show, since it is just like the shape beneath it. Change its tissue or its activity.
        </Callout>
      )}
      {item.list === "paint" ? <Material {...part} /> : <Measurement {...part} />}
      <Fold title={item.list === "paint" ? "Size, place and name" : "Size and place"}>
        <Placement {...part} />
        {item.list === "paint" && <Measurement {...part} />}
      </Fold>
    </div>
  );
}
