/** Measurements, and their Markdown table. */

export interface Row {
  name: string;
  /** The times or sizes that were measured. */
  measured: string;
  result?: string;
  target?: string;
  met?: boolean;
}

export function duration(ms: number): string {
  return ms < 1000 ? `${+ms.toPrecision(3)} ms` : `${+(ms / 1000).toPrecision(3)} s`;
}

export function times(ratio: number): string {
  return `${ratio.toFixed(2)}×`;
}

/** The ratio of two times in ms, against an optional bound. */
export function ratio(
  name: string,
  [first, second]: number[],
  bound: { least?: number; most?: number } = {},
): Row {
  const value = first / second;
  const row = { name, measured: `${duration(first)} / ${duration(second)}`, result: times(value) };
  if (bound.least) return { ...row, target: `≥ ${bound.least}×`, met: value >= bound.least };
  if (bound.most) return { ...row, target: `≤ ${bound.most}×`, met: value <= bound.most };
  return row;
}

export function table(rows: Row[]): string {
  const line = ({ name, measured, result = "", target = "", met }: Row) =>
    `| ${name} | ${measured} | ${result} | ${target}${met === false ? ", **missed**" : ""} |`;
  return ["| What | Measured | Result | Target |", "|---|---|---|---|", ...rows.map(line)].join("\n");
}
