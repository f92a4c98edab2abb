import type { ArrayInfo } from "../../lib/index.ts";
import { useArray } from "../../state/use-array.ts";
import { Deformation } from "./Deformation.tsx";
import { SinogramView } from "./SinogramView.tsx";
import { useLook } from "./use-look.ts";
import { type VolumeProps, VolumeView } from "./VolumeView.tsx";

interface ArrayProps extends Pick<VolumeProps, "plan" | "caption" | "flat" | "children"> {
  info: ArrayInfo;
  /** The run that owns it. */
  run?: string;
  /** Names the owner for screen readers. */
  owner?: string;
  /** Values in hand, in place of the latest. */
  given?: { data: Float32Array | undefined };
  /** Gives it a window of its own. */
  alone?: boolean;
}

const ATTENUATION = { name: "attenuation", unit: "1/cm", signed: false };

function ImageArray({ info, run, owner, given, alone, ...rest }: ArrayProps) {
  const fetched = useArray(given ? undefined : info.name, { run });
  const { data } = given ?? fetched ?? {};
  const label = owner ? `${info.title}, ${owner}` : info.title;
  return <VolumeView {...rest} {...useLook(info, data, run, alone)} data={data} label={label} />;
}

/** The grid of a deformation, over the map that it warps. */
function FieldArray(props: ArrayProps) {
  const field = useArray(props.info.name, { run: props.run });
  return (
    <ImageArray {...props} info={{ ...props.info, ...ATTENUATION }}>
      {field && <Deformation grid={props.plan.grid} field={field.data} />}
    </ImageArray>
  );
}

/** Any array of the scan or of a run, in the form that suits it. */
export function ArrayView(props: ArrayProps) {
  const View = { image: ImageArray, field: FieldArray, sinogram: SinogramView, lines: SinogramView }[
    props.info.kind
  ];
  return <View {...props} />;
}
