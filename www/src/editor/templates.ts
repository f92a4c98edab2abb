/** Runs made from the core's templates. */
import type { MethodInfo, RunSpec, RunStatus, Template } from "../lib/index.ts";
import { CUSTOM } from "./program.ts";

/** Settings that `custom` has itself. */
const SHARED = ["subsets", "tolerance"];

/** Puts a template into a run. A penalty stays if the template can use it. */
export function applyTemplate(
  run: RunSpec,
  { setup, step, subsets, penalty }: Template,
  views: number,
): void {
  Object.assign(run.algorithm, { setup, step, subsets: Math.min(subsets, views) });
  const keeps = run.penalty && (penalty === "quadratic" || penalty === run.penalty.name);
  if (!keeps) run.penalty = penalty === null ? undefined : { name: penalty };
}

/** A built-in run as a program with the same iterates, and the titles of the settings that it cannot follow. */
export function asProgram(run: RunSpec, status: RunStatus, method: MethodInfo, template: Template) {
  let { setup } = template;
  const algorithm: RunSpec["algorithm"] = { name: CUSTOM };
  const dropped: string[] = [];
  for (const { name, title, default: usual } of method.settings) {
    const [given, assignment] = [run.algorithm[name], new RegExp(`^${name} = .*$`, "m")];
    const value = given ?? usual;
    if (SHARED.includes(name)) algorithm[name] = value ?? status.settings[name];
    else if (assignment.test(setup))
      setup = value === null ? setup : setup.replace(assignment, `${name} = ${value}`);
    else if (value !== usual) dropped.push(title);
  }
  const copy: RunSpec = {
    ...run,
    iterations: status.iterations,
    algorithm: { ...algorithm, setup, step: template.step },
  };
  return { copy, dropped };
}
