/** The blocks that ask nothing: a diagram, and a button that changes what the lab shows. */
import { type DiagramName, DIAGRAMS } from "../diagrams/names.ts";
import type { Setup } from "./blocks.ts";
import { errorAt, quote } from "./error.ts";
import { Fields, readJson } from "./fields.ts";
import { isObject, type Settings } from "./settings.ts";

export interface Illustration {
  kind: "diagram";
  name: DiagramName;
  caption: string;
}

export interface Showing {
  kind: "show";
  text: string;
  /** Fields of the experiment's `view`. */
  view: Settings;
}

/** The lesson decides these once, in its lab. */
const FIXED = ["show", "hide", "lock", "embed", "present", "paused"];

export function readIllustration(name: string, source: string, line: number): Illustration {
  if (!Object.hasOwn(DIAGRAMS, name)) {
    throw errorAt(
      line,
      `There is no diagram called ${quote(name)}. Use one of ${Object.keys(DIAGRAMS).join(", ")}.`,
    );
  }
  return { kind: "diagram", name: name as DiagramName, caption: source.trim() };
}

export function readShowing(source: string, line: number, setup?: Setup): Showing {
  if (!setup) throw errorAt(line, "This block shows something in a lab. Put a lab block above it.");
  const fields = new Fields(source, line, ["view"]);
  const field = fields.required("view");
  const view = readJson(field, "The view");
  if (!isObject(view)) throw errorAt(field.line, "The view is not an object. Put it in { }.");
  const fixed = FIXED.find((name) => name in view);
  if (fixed)
    throw errorAt(field.line, `${quote(fixed)} cannot change within a lab. Put it in the experiment’s view.`);
  return { kind: "show", text: fields.text, view };
}
