/** Diagrams of penalties and algorithms. Their curves and paths are computed from the formulas. */
import {
  Arrow,
  Bar,
  Box,
  curve,
  Dot,
  Ellipse,
  Label,
  Line,
  type Point,
  polar,
  range,
  through,
} from "./pen.tsx";

export function EmLoop() {
  return (
    <>
      <Box at={[90, 26]} name="project" formula="ḡ = Af + n" />
      <Box at={[270, 26]} name="compare" formula="g / ḡ" />
      <Box at={[270, 106]} name="back-project" formula="Aᵀ(g / ḡ) / Aᵀ1" />
      <Box at={[90, 106]} name="multiply" formula="f × correction" />
      <Arrow
        along={[
          [151, 26],
          [208, 26],
        ]}
        ink="accent"
      />
      <Arrow
        along={[
          [270, 51],
          [270, 80],
        ]}
        ink="accent"
      />
      <Arrow
        along={[
          [209, 106],
          [152, 106],
        ]}
        ink="accent"
      />
      <Arrow
        along={[
          [90, 81],
          [90, 52],
        ]}
        ink="accent"
      />
      <Label at={[82, 66]} anchor="end">
        image
      </Label>
      <Label at={[278, 66]} anchor="start">
        sinogram
      </Label>
    </>
  );
}

export function Potentials() {
  const δ = 0.4;
  const huber = (x: number) => (Math.abs(x) <= δ ? (x * x) / 2 : δ * (Math.abs(x) - δ / 2));
  const cost = (ψ: (x: number) => number) => curve(-1, 1, (x) => [88 + 74 * x, 112 - 190 * ψ(x)]);
  const force = (most: number) =>
    curve(-1, 1, (x) => [272 + 74 * x, 66 - 50 * Math.max(-most, Math.min(most, x))]);
  return (
    <>
      <Line d={`M10 112H166M194 66H350M272 12V120M${88 + 74 * δ} 109v6M${272 + 74 * δ} 63v6`} ink="muted" />
      <Line d={cost((x) => (x * x) / 2) + force(1)} ink="warm" bold />
      <Line d={cost(huber) + force(δ)} ink="accent" bold />
      <Label at={[88, 22]} ink="warm">
        quadratic
      </Label>
      <Label at={[88, 38]} ink="accent">
        Huber
      </Label>
      <Label at={[88 + 74 * δ, 123]} ink="ink" maths>
        δ
      </Label>
      <Label at={[272 + 74 * δ, 78]} ink="ink" maths>
        δ
      </Label>
      <Label at={[88, 141]}>the cost ψ</Label>
      <Label at={[272, 141]}>the force ψ′</Label>
    </>
  );
}

export function Surrogate() {
  // One bin's term, for a count of 2 on a background of 0.5. The parabola meets it again at 0, as SPS's does.
  const φ = (l: number) => l + 0.5 - 2 * Math.log(l + 0.5);
  const now = 4;
  const slope = 1 - 2 / (now + 0.5);
  const curvature = (2 * (φ(0) - φ(now) + slope * now)) / now ** 2;
  const parabola = (l: number) => φ(now) + slope * (l - now) + (curvature * (l - now) ** 2) / 2;
  const next = now - slope / curvature;
  const at = (l: number, height: number): Point => [30 + 56 * l, 150 - 58 * height];
  return (
    <>
      <Line d="M30 128H340" ink="muted" />
      <Line d={curve(0, 5.2, (l) => at(l, φ(l)))} bold />
      <Line d={curve(0, 5.1, (l) => at(l, parabola(l)))} ink="accent" bold />
      {[
        [now, φ(now)],
        [next, parabola(next)],
      ].map(([l, height]) => (
        <>
          <Line d={`${through([at(l, height)])}V128`} ink="muted" dashed />
          <Dot at={at(l, φ(l))} ink="warm" radius={3.5} />
        </>
      ))}
      <Label at={[at(now, 0)[0], 140]}>now</Label>
      <Label at={[at(next, 0)[0], 140]}>next</Label>
      <Label at={[150, 62]} ink="accent">
        surrogate
      </Label>
      <Label at={[40, 108]} ink="ink" maths>
        Φ
      </Label>
    </>
  );
}

export function Preconditioning() {
  const ratio = 9;
  // Steepest descent with exact line searches on (x² + ratio·y²)/2.
  const path: Point[] = [[-84, -84 / ratio - 3]];
  while (path.length < 14) {
    const [x, y] = path.at(-1)!;
    const step = (x * x + (ratio * y) ** 2) / (x * x + ratio ** 3 * y * y);
    path.push([x - step * x, y - step * ratio * y]);
  }
  const [valley, bowl] = [[104, 62] as Point, [298, 62] as Point];
  const level = Math.hypot(path[0][0], 3 * path[0][1]);
  const start: Point = [bowl[0] + (50 / level) * path[0][0], bowl[1] + (150 / level) * path[0][1]];
  return (
    <>
      {[1, 0.66, 0.33].map((share) => (
        <>
          <Ellipse at={valley} radii={[level * share, (level / 3) * share]} ink="faint" />
          <Ellipse at={bowl} radii={[50 * share, 50 * share]} ink="faint" />
        </>
      ))}
      <Line d={through(path.map(([x, y]) => [valley[0] + x, valley[1] + y]))} ink="warm" bold />
      <Arrow along={[start, bowl]} ink="accent" bold />
      <Dot at={[valley[0] + path[0][0], valley[1] + path[0][1]]} ink="warm" />
      <Dot at={start} ink="accent" />
      <Arrow
        along={[
          [206, 62],
          [236, 62],
        ]}
      />
      <Label at={[221, 48]} ink="ink" maths>
        D
      </Label>
      <Label at={[104, 128]}>unlike curvatures</Label>
      <Label at={[298, 128]}>after rescaling</Label>
    </>
  );
}

export function LevelSets() {
  const cases = [
    { words: "parallel: almost free", edge: true, degrees: 0 },
    { words: "across: charged", edge: true, degrees: -90 },
    { words: "no edge: as TV", edge: false, degrees: -35 },
  ];
  return cases.map(({ words, edge, degrees }, index) => {
    const [x, y] = [62 + 118 * index, 56];
    return (
      <>
        <Line d={`M${x - 48} 8h96v96h-96Z`} ink="faint" />
        {edge && <Line d={`M${x} 8h48v96h-48Z`} ink="muted" filled />}
        <Line d={through([-44, 44].map((end) => polar([x, y], end, degrees + 90)))} ink="accent" bold />
        <Arrow along={[[x, y], polar([x, y], 32, degrees)]} ink="accent" />
        <Label at={degrees === -90 ? [x - 14, y - 26] : [x + 26, y + (edge ? -13 : -30)]} ink="accent" maths>
          ∇f
        </Label>
        {edge && (
          <Arrow
            along={[
              [x, 92],
              [x + 32, 92],
            ]}
          />
        )}
        {edge && (
          <Label at={[x + 18, 80]} ink="ink" maths>
            ξ
          </Label>
        )}
        <Label at={[x, 118]}>{words}</Label>
      </>
    );
  });
}

export function Shares() {
  const needs = [0.5, 0.6, 3, 0.5, 0.4];
  const mean = needs.reduce((sum, need) => sum + need) / needs.length;
  return ["SQS", "NUSQS"].map((name, side) => (
    <>
      {needs.map((need, voxel) => {
        const x = 38 + 180 * side + 26 * voxel;
        return (
          <>
            <Bar foot={[x, 126]} width={26} height={26} ink={need > 1 ? "warm" : "faint"} filled />
            <Bar foot={[x, 94]} width={14} height={28 * (side ? need : mean)} ink="accent" filled />
          </>
        );
      })}
      <Line d={`M${14 + 180 * side} 113h152`} />
      <Label at={[90 + 180 * side, 140]}>{name}</Label>
    </>
  ));
}

export function Momentum() {
  const [old, now, ahead, next]: Point[] = [
    [40, 78],
    [150, 50],
    [232, 29],
    [304, 66],
  ];
  return (
    <>
      <Arrow along={[old, now]} ink="muted" />
      <Arrow along={[now, ahead]} ink="accent" bold dashed />
      <Arrow along={[ahead, next]} ink="warm" bold />
      {[old, now, ahead, next].map((point) => (
        <Dot at={point} radius={2} />
      ))}
      <Label at={[40, 92]}>last image</Label>
      <Label at={[150, 65]} ink="ink" maths>
        f
      </Label>
      <Label at={[234, 15]} ink="ink" maths>
        z
      </Label>
      <Label at={[304, 81]}>next image</Label>
      <Label at={[170, 24]} ink="accent">
        momentum
      </Label>
      <Label at={[268, 34]} ink="warm" anchor="start">
        gradient step
      </Label>
    </>
  );
}

export function TotalVariation() {
  const slope = range(21).map((i) => Math.max(0, Math.min(1, (i - 3) / 14)));
  const step = range(21).map((i) => Number(i > 10));
  const noisy = step.map((value, i) => (i % 20 ? value + 0.16 * Math.sin(2.4 * i * i) : value));
  return [slope, step, noisy].map((values, index) => {
    const variation = values.slice(1).reduce((sum, value, i) => sum + Math.abs(value - values[i]), 0);
    return (
      <>
        <Line
          d={through(values.map((value, i) => [12 + 118 * index + 5 * i, 78 - 60 * value]))}
          ink={index < 2 ? "accent" : "warm"}
          bold
        />
        <Label at={[62 + 118 * index, 104]} ink="ink">
          TV = {Number(variation.toFixed(1))}
        </Label>
      </>
    );
  });
}

export function Splitting() {
  return (
    <>
      <Box at={[70, 26]} name="fit the counts" formula="S" />
      <Box at={[290, 26]} name="denoise" formula="u" />
      <Box at={[180, 104]} name="add up the gap" formula="w ← w + S − u" />
      <Arrow
        along={[
          [131, 26],
          [228, 26],
        ]}
        ink="accent"
      />
      <Arrow
        along={[
          [290, 51],
          [290, 104],
          [242, 104],
        ]}
        ink="accent"
      />
      <Arrow
        along={[
          [119, 104],
          [70, 104],
          [70, 52],
        ]}
        ink="accent"
      />
      <Label at={[180, 14]} maths>
        S + w
      </Label>
      <Label at={[62, 80]} anchor="end" maths>
        u − w
      </Label>
      <Label at={[298, 80]} anchor="start" maths>
        S − u
      </Label>
    </>
  );
}
