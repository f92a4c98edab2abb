import type { Experiment } from "../lib/index.ts";

type Node = Record<string, unknown>;

/** As in the core, `*` is each item that has the object to be changed, and elsewhere missing objects are made. */
function withField(node: unknown, [step, ...rest]: string[], value: unknown, make = true): unknown {
  if (step === undefined) return value;
  if (Array.isArray(node)) {
    const chosen = (index: number) => step === "*" || Number(step) === index;
    return node.map((item, index) => (chosen(index) ? withField(item, rest, value, step !== "*") : item));
  }
  const inner = (node as Node | undefined)?.[step];
  if (inner == null && rest.length > 0 && !make) return node;
  return { ...(node as Node), [step]: withField(inner, rest, value, make) };
}

/** The plain experiment of the case with these swept values. The core must have accepted the study. */
export function caseExperiment(experiment: Experiment, values: unknown[]): Experiment {
  const { study, figure, ...plain } = experiment;
  let document: unknown = plain;
  study?.sweeps?.forEach(({ field, fields }, sweep) => {
    const parts = fields ? (values[sweep] as unknown[]) : [values[sweep]];
    (fields ?? [field!]).forEach((path, part) => {
      document = withField(document, path.split(/[.[\]]/).filter(Boolean), parts[part]);
    });
  });
  return document as Experiment;
}
