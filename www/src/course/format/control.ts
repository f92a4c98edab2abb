/** What a student may change, such as `Views = scanner.views, 4 to 128`. */
import type { Experiment } from "../../lib/index.ts";
import { errorAt, quote } from "./error.ts";
import { type Field, readNumber, straighten } from "./fields.ts";
import { sameName, type Settings, valueAt } from "./settings.ts";

export type Control = { label: string; path: string } & (
  | { kind: "switch" }
  | { kind: "choice"; choices: string[] }
  | { kind: "number"; range: [number, number]; whole: boolean }
);

/** These hold no result, or would break the names that checks use. */
const FIXED = /^(view|figure|study|title|description|version)\b|\.label$/i;

export function accepts(control: Control, value: unknown): boolean {
  if (control.kind === "switch") return typeof value === "boolean";
  if (control.kind === "choice") return control.choices.some((choice) => choice === value);
  const { range, whole } = control;
  return typeof value === "number" && value >= range[0] && value <= range[1] && !(whole && value % 1);
}

function controlFor(label: string, path: string, start: unknown, values: string): Control | undefined {
  if (typeof start === "boolean") return values ? undefined : { label, path, kind: "switch" };
  if (typeof start === "string") return { label, path, kind: "choice", choices: values.split(/ or /i) };
  const ends = values.split(/ to /i);
  const [least, most] = ends.map(readNumber);
  if (ends.length !== 2 || !(least < most)) return undefined;
  return {
    label,
    path,
    kind: "number",
    range: [least, most],
    whole: ends.every((end) => /^-?\d+$/.test(end)),
  };
}

export function readControl({ value, line }: Field, experiment: Experiment): Control {
  const [label, rest = ""] = straighten(value).replace(/\s+/g, " ").split(/=(.*)/);
  const [path, values = ""] = rest.split(/,(.*)/).map((part) => part.trim());
  if (!label.trim() || !path) throw errorAt(line, "Write a control as “Views = scanner.views, 4 to 128”.");
  if (FIXED.test(path))
    throw errorAt(line, `${quote(path)} cannot be a control. Choose a field of a scan or run.`);
  const start = valueAt(experiment, path);
  if (start === undefined || typeof start === "object") {
    throw errorAt(
      line,
      `The experiment has no value at ${quote(path)}. Give it there, as the control’s start.`,
    );
  }
  const control = controlFor(label.trim(), path, start, values);
  if (control && accepts(control, start)) return control;
  const forms = "“4 to 128” for whole numbers, “0.0 to 1.0” for any, “ramp or hann”, or nothing for a switch";
  throw errorAt(
    line,
    `The control does not allow its start, ${quote(String(start))}. After the path, write ${forms}.`,
  );
}

export function settingsOf(experiment: Experiment, controls: Control[]): Settings {
  return Object.fromEntries(controls.map(({ path }) => [path, valueAt(experiment, path)]));
}

export function findControl(controls: Control[], label: string): Control | undefined {
  return controls.find((control) => sameName(control.label, label.trim()));
}

/** Reads `Views = 60; Filter = hann; Noise = off`. */
export function readSolution({ value, line }: Field, controls: Control[]): Settings {
  const parts = straighten(value)
    .split(/[;\n]/)
    .filter((part) => part.trim());
  const entries = parts.map((part) => {
    const [label, text = ""] = part.split(/=(.*)/).map((side) => side.trim());
    const control = findControl(controls, label);
    if (!control)
      throw errorAt(line, `The lab has no control called ${quote(label)}. Use a control’s label.`);
    const flag = /^(on|off)$/i.test(text) ? sameName(text, "on") : undefined;
    const setting = { number: readNumber(text), switch: flag, choice: text }[control.kind];
    if (accepts(control, setting)) return [control.path, setting];
    throw errorAt(
      line,
      `${quote(label)} cannot be set to ${quote(text)}. Write “Views = 60; Noise = off”, within range.`,
    );
  });
  return Object.fromEntries(entries);
}
