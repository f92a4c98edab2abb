/** Which sides of the patient the edges of a view show. */
import type { ScannerSpec } from "../../lib/index.ts";

/** Absent where nothing tells the patient's sides. */
export type PatientPosition = ScannerSpec["patient_position"];

/** The side that each of the grid's x, y and z runs towards: left, right, anterior, posterior, head or feet. */
const TOWARDS = { HFS: "LPF", unknown: "LPF", HFP: "RAF", FFS: "RPH", FFP: "LAH", LPS: "LPH" };
const OPPOSITES = "LRAPHF";

export const runsToFeet = (position: PatientPosition) => TOWARDS[position ?? "LPS"][2] === "F";

/** The letters at the left, right, top and bottom of a view along these axes. The head is always up. */
export function sidesOf(position: PatientPosition, across: number, down: number): string | undefined {
  if (!position) return undefined;
  const ends = (side: string) => OPPOSITES[OPPOSITES.indexOf(side) ^ 1] + side;
  return ends(TOWARDS[position][across]) + ends(down === 2 ? "F" : TOWARDS[position][down]);
}
