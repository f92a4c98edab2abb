/** The program of a `custom` run, and what the core says of it. */
import type { Catalogue, Lab, RunSpec } from "../lib/index.ts";

export type Part = "setup" | "step";
export type Program = Record<Part, string>;

export interface Mistake {
  /** Absent where the core names no place. Lines and columns count from 1. */
  place?: { part: Part; line: number; column: number };
  text: string;
}

export const CUSTOM = "custom";
export const PART_TITLES: Record<Part, string> = { setup: "Set-up", step: "Step" };

/** A part that the run leaves out has the catalogue's default. */
export function programOf({ algorithms }: Catalogue, { algorithm }: RunSpec): Program {
  const { settings } = algorithms.find(({ name }) => name === CUSTOM)!;
  const text = (part: Part) => String(algorithm[part] ?? settings.find(({ name }) => name === part)?.default);
  return { setup: text("setup"), step: text("step") };
}

export const isSameProgram = (a: Program, b: Program) => a.setup === b.setup && a.step === b.step;

export function readMistake(message: string): Mistake {
  const [, part, line, column, text] = /\.(setup|step): Line (\d+), column (\d+): (.*)/s.exec(message) ?? [];
  return text ? { place: { part: part as Part, line: +line, column: +column }, text } : { text: message };
}

export function describeMistake({ place, text }: Mistake): string {
  return place ? `${PART_TITLES[place.part]}, line ${place.line}, column ${place.column}: ${text}` : text;
}

/** Checks a program without running it. */
export function findMistake(lab: Lab, program: Program): Promise<Mistake | undefined> {
  return lab.plan({ grid: { shape: [8, 8] }, runs: [{ algorithm: { name: CUSTOM, ...program } }] }).then(
    () => undefined,
    (error: Error) => readMistake(error.message),
  );
}
