/** Diagrams of what a scanner measures. As in the lab, y points down and angles run clockwise. */
import { Arrow, Bar, curve, Dot, Ellipse, Label, Line, type Point, polar, range, through } from "./pen.tsx";

export function Coincidence() {
  const [centre, ring, φ, r, t] = [[84, 78] as Point, 64, 35, 30, -32];
  const foot = polar(centre, r, φ);
  const half = Math.sqrt(ring ** 2 - r ** 2);
  const decay = polar(foot, t, φ + 90);
  const offsetAt = (degrees: number) => {
    const [across, down] = polar([0, 0], 1, degrees);
    return (decay[0] - centre[0]) * across + (decay[1] - centre[1]) * down;
  };
  const bin = (degrees: number): Point => [282 + 1.2 * offsetAt(degrees), 22 + (118 * degrees) / 180];
  const detector = (degrees: number) =>
    curve(degrees - 3.6, degrees + 3.6, (a) => polar(centre, ring + 3, a));
  const hit = (Math.acos(r / ring) * 180) / Math.PI;
  return (
    <>
      <Line
        d={range(36)
          .map((index) => detector(10 * index + 1))
          .join("")}
        ink="faint"
        bold
      />
      <Line d={detector(φ + hit) + detector(φ - hit)} ink="accent" bold />
      <Ellipse at={centre} radii={[50, 36]} ink="faint" filled />
      <Line
        d={through([centre, polar(centre, 58, 0)]) + curve(0, φ, (a) => polar(centre, 15, a))}
        ink="muted"
      />
      <Line d={through([centre, foot])} bold />
      {[-half, half].map((end) => (
        <Arrow along={[decay, polar(foot, end, φ + 90)]} ink="accent" />
      ))}
      <Dot at={decay} ink="warm" radius={3.5} />
      <Label at={[91, 94]} ink="ink" maths>
        r
      </Label>
      <Label at={[108, 84]} ink="ink" maths>
        φ
      </Label>
      <Arrow
        along={[
          [162, 78],
          [194, 78],
        ]}
        ink="muted"
      />
      <Line d="M228 22h108v118h-108Z" ink="faint" filled />
      <Line d={curve(0, 180, bin)} ink="warm" bold />
      <Dot at={bin(φ)} ink="accent" radius={4} />
      <Label at={[282, 10]} ink="ink" maths>
        r →
      </Label>
      <Label at={[216, 81]} ink="ink" maths>
        φ
      </Label>
      <Label at={[224, 26]} anchor="end">
        0°
      </Label>
      <Label at={[224, 136]} anchor="end">
        180°
      </Label>
    </>
  );
}

export function CentralSlice() {
  const [object, plane, φ] = [[70, 58] as Point, [284, 66] as Point, 30];
  const base = polar(object, 44, φ + 90);
  const onView = (r: number, height: number) => polar(polar(base, r, φ), height, φ + 90);
  return (
    <>
      <Ellipse at={object} radii={[28, 28]} ink="muted" filled />
      {[-20, 0, 20].map((r) => (
        <Arrow along={[onView(r, -86), onView(r, -3)]} ink="faint" />
      ))}
      <Line
        d={curve(-40, 40, (r) => onView(r, 0.8 * Math.sqrt(Math.max(0, 28 ** 2 - r ** 2)))) + "Z"}
        ink="accent"
        filled
      />
      <Label at={[70, 140]} ink="accent">
        a view
      </Label>
      <Arrow
        along={[
          [140, 72],
          [208, 72],
        ]}
        ink="muted"
      />
      <Label at={[174, 45]}>Fourier</Label>
      <Label at={[174, 59]}>transform</Label>
      {range(12).map((view) =>
        range(13).map((step) => (
          <Dot
            at={polar(plane, 10 * (step - 6), 15 * view)}
            ink={15 * view === φ ? "accent" : "muted"}
            radius={15 * view === φ ? 2.6 : 1.1}
          />
        )),
      )}
      <Label at={[284, 140]} ink="accent">
        one spoke
      </Label>
    </>
  );
}

export function Filters() {
  const at = (ν: number, gain: number): Point => [60 + 230 * ν, 124 - 110 * gain];
  return (
    <>
      <Line d="M60 10V124H320" ink="muted" />
      <Line d={through([at(0, 0), at(1, 1), at(1, 0)])} ink="warm" bold />
      <Line d={curve(0, 1, (ν) => at(ν, (ν * (1 + Math.cos(Math.PI * ν))) / 2))} ink="accent" bold />
      <Label at={[180, 48]} ink="warm">
        ramp
      </Label>
      <Label at={[236, 96]} ink="accent">
        with Hann
      </Label>
      <Label at={[52, 18]} anchor="end">
        gain
      </Label>
      <Label at={[170, 138]}>frequency</Label>
      <Label at={[290, 138]}>cut-off</Label>
    </>
  );
}

const BODY = <Ellipse at={[180, 78]} radii={[112, 60]} ink="faint" filled />;
const DETECTORS = <Line d="M26 64v28M334 64v28" ink="muted" bold />;

export function Attenuation() {
  return (
    <>
      {BODY}
      {DETECTORS}
      {(
        [
          [112, 71, "accent"],
          [206, 85, "warm"],
        ] as const
      ).map(([x, y, ink]) => (
        <>
          <Arrow
            along={[
              [x, y],
              [30, y],
            ]}
            ink={ink}
          />
          <Arrow
            along={[
              [x, y],
              [330, y],
            ]}
            ink={ink}
          />
          <Dot at={[x, y]} ink={ink} radius={4} />
          {[(x + 68) / 2, (x + 292) / 2].map((middle, side) => (
            <Label at={[middle, y < 78 ? 58 : 98]} ink={ink} maths>
              {side ? "l₂" : "l₁"}
            </Label>
          ))}
        </>
      ))}
      <Label at={[180, 120]}>l₁ + l₂ is the same for both</Label>
    </>
  );
}

export function TimeOfFlight() {
  const [x, σ] = [226, 17];
  return (
    <>
      {BODY}
      {DETECTORS}
      <Line d="M30 78v-7H330v7Z" ink="warm" filled />
      <Line
        d={curve(x - 3.5 * σ, x + 3.5 * σ, (t) => [t, 78 - 49 * Math.exp(-0.5 * ((t - x) / σ) ** 2)]) + "Z"}
        ink="accent"
        filled
      />
      <Line d={`M${x - 1.177 * σ} 53.5h${2.355 * σ}M180 78v22M${x} 78v22`} ink="muted" />
      <Arrow
        along={[
          [180, 94],
          [x, 94],
        ]}
      />
      <Dot at={[x, 78]} />
      <Label at={[203, 110]} ink="ink" maths>
        c Δt / 2
      </Label>
      <Label at={[262, 53]} ink="ink" maths>
        Δx
      </Label>
      <Label at={[126, 60]} ink="warm">
        without TOF
      </Label>
      <Label at={[182, 34]} ink="accent">
        with TOF
      </Label>
    </>
  );
}

export function TofProfile() {
  const counts = range(9).map(
    (bin) => 34 * Math.exp(-(((bin - 3.4) / 3) ** 2)) + 70 * Math.exp(-(((bin - 6) / 1.2) ** 2)),
  );
  const profile = (left: number, factor: number, ink: "muted" | "accent") =>
    counts.map((count, bin) => (
      <Bar foot={[left + 14 * bin, 112]} width={11} height={factor * count} ink={ink} filled />
    ));
  return (
    <>
      {profile(20, 1, "muted")}
      {profile(228, 0.4, "accent")}
      <Arrow
        along={[
          [150, 84],
          [210, 84],
        ]}
      />
      <Label at={[180, 68]} ink="ink" maths>
        × exp(−Pμ)
      </Label>
      <Label at={[76, 126]}>emitted, by TOF bin</Label>
      <Label at={[284, 126]} ink="accent">
        counted
      </Label>
    </>
  );
}

export function Subsets() {
  const inks = ["accent", "warm", "ink"] as const;
  const views = (centre: Point, chosen: number[]) =>
    chosen.map((view) => (
      <Line d={through([-34, 34].map((end) => polar(centre, end, 15 * view)))} ink={inks[view % 3]} />
    ));
  return (
    <>
      {views([42, 44], range(12))}
      <Label at={[42, 94]}>all views</Label>
      <Arrow
        along={[
          [86, 44],
          [112, 44],
        ]}
        ink="muted"
      />
      {range(3).map((subset) => (
        <>
          {views(
            [156 + 80 * subset, 44],
            range(4).map((index) => 3 * index + subset),
          )}
          <Label at={[156 + 80 * subset, 94]} ink={inks[subset]}>
            subset {subset + 1}
          </Label>
        </>
      ))}
    </>
  );
}

export function Warp() {
  const plain = (x: number, y: number): Point => [22 + x, 8 + y];
  const breath = (x: number, y: number): Point => {
    const bump = Math.exp(-((x - 58) ** 2 + (y - 76) ** 2) / 1800);
    return [220 + x + 0.3 * (x - 58) * bump, 8 + y + 17 * bump];
  };
  const lung = (place: typeof plain) =>
    curve(0, 2 * Math.PI, (a) => place(58 + (26 + 6 * Math.sin(a)) * Math.cos(a), 50 + 30 * Math.sin(a))) +
    "Z";
  const lines = range(5).map((index) => 29 * index);
  return (
    <>
      {[plain, breath].map((place) => (
        <>
          <Line
            d={lines
              .map((at) => curve(0, 116, (t) => place(at, t)) + curve(0, 116, (t) => place(t, at)))
              .join("")}
            ink="faint"
          />
          <Line d={lung(place)} ink="accent" filled />
          {lines.map((x) => lines.map((y) => <Dot at={place(x, y)} ink="muted" radius={1.8} />))}
        </>
      ))}
      <Line d={lung((x, y) => [breath(x, y)[0] - 198, breath(x, y)[1]])} ink="warm" dashed />
      <Arrow
        along={[
          [156, 66],
          [202, 66],
        ]}
      />
      <Label at={[179, 52]} ink="ink" maths>
        W
      </Label>
      <Label at={[80, 144]}>the CT’s lung, and the PET’s</Label>
      <Label at={[278, 144]}>the warped CT</Label>
    </>
  );
}
