/** Changes to the list of runs that keep it valid. */
import type { Catalogue, Experiment, MethodInfo, RunSpec } from "../../lib/index.ts";
import { algorithmOf } from "../../state/names.ts";

export const MOST_RUNS = 32;
/** What "Add run" offers, in order, until each is there. */
const NEXT_ALGORITHMS = ["osem", "fbp", "lbfgsb-pc", "svrg", "nusqs", "mlem"];

export const takesPenalty = (catalogue: Catalogue, { refusals }: MethodInfo) =>
  catalogue.penalties.some(({ name }) => !(name in refusals));

/** Keeps the penalty where the new algorithm can take it, so that two solvers can be compared on one objective. */
export function withAlgorithm(catalogue: Catalogue, old: RunSpec | undefined, name: string): RunSpec {
  const { refusals, suggested_penalty, default_penalty, family } = algorithmOf(catalogue, {
    algorithm: { name },
  });
  const suggested = suggested_penalty === null || default_penalty ? undefined : { name: suggested_penalty };
  const before = old?.penalty ?? (old && algorithmOf(catalogue, old).suggested_penalty ? null : undefined);
  const keeps = before !== undefined && suggested && !(before && before.name in refusals);
  return {
    algorithm: { name },
    penalty: keeps ? (before ?? undefined) : suggested,
    post_filter_fwhm_mm: old?.post_filter_fwhm_mm,
    perturbation: old?.perturbation,
    attenuation_correction: family === "Joint estimation" ? undefined : old?.attenuation_correction,
  };
}

/** The strength and κ mean the same for every penalty, and stay. */
export function setPenalty(run: RunSpec, name: string): void {
  const { strength, kappa, kappa_form, kappa_subsets, kappa_floor } = run.penalty ?? { name };
  run.penalty = name ? { name, strength, kappa, kappa_form, kappa_subsets, kappa_floor } : undefined;
}

export function addRun(catalogue: Catalogue, draft: Experiment): void {
  const runs = (draft.runs ??= []);
  const fresh = NEXT_ALGORITHMS.find((name) => runs.every((run) => run.algorithm.name !== name));
  runs.push(withAlgorithm(catalogue, undefined, fresh ?? NEXT_ALGORITHMS[0]));
}

export function copyRun(draft: Experiment, index: number): void {
  draft.runs?.push({ ...draft.runs[index], label: undefined });
}
