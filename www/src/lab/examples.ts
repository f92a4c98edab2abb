/** The set-ups that open with one click. Each is a file that the command line runs too. */
import type { Experiment } from "../lib/index.ts";

const FILES = import.meta.glob<Experiment>("../../../examples/*.json", { eager: true, import: "default" });

const GROUPS = {
  Solvers: ["thorax", "classics", "convergence", "nusqs"],
  Penalties: ["low-dose", "anatomical-prior", "perturbation"],
  "Joint estimation": ["joint", "joint-interior", "cross-talk", "misalignment", "misalignment-coronal"],
  "3-D": ["thorax-3d"],
};

export const EXAMPLES = Object.entries(GROUPS).flatMap(([group, names]) =>
  names.map((name) => {
    const experiment = FILES[`../../../examples/${name}.json`];
    return { group, title: experiment.title ?? name, summary: experiment.description ?? "", experiment };
  }),
);
