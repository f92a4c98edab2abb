/** Which script tells a step. */
import type { Script } from "../script.ts";
import type { Step } from "../step.ts";
import { admm } from "./admm.ts";
import { em } from "./em.ts";
import { misalignment } from "./misalignment.ts";
import { anyMethod, fbp, mlaa } from "./others.ts";
import { quasiNewton } from "./quasi-newton.ts";
import { scaledGradient } from "./scaled-gradient.ts";
import { surrogates } from "./surrogates.ts";
import { ist, lsTv, poissonTv } from "./total-variation.ts";

/** The algorithms that a script tells, and a fact without which the step did not get far enough to be told. */
const SCRIPTS: [names: string[], needs: string, tell: (step: Step) => Script][] = [
  [["mlem", "osem", "osl", "de-pierro"], "back", em],
  [["sps", "sqs", "nusqs"], "data_gradient", surrogates],
  [["lbfgsb", "lbfgsb-pc"], "direction", quasiNewton],
  [["bsrem", "os-sps", "svrg"], "subset", scaledGradient],
  [["ls-tv"], "unshrunk", lsTv],
  [["poisson-tv"], "noisy", poissonTv],
  [["ist"], "noisy", ist],
  [["admm-saa"], "t_lambda", admm],
  [["mlaa"], "excess", mlaa],
  [["misalignment"], "theta", misalignment],
  [["fbp"], "kernel", fbp],
];

/** Stages lose what the data cannot supply: events have no sinogram. */
export function tell(step: Step): Script {
  const own = SCRIPTS.find(([names, needs]) => names.includes(step.name) && step.has(needs));
  const { symbols, stages } = (own?.[2] ?? anyMethod)(step);
  const binned = step.has("measured");
  const supplied = stages
    .filter(({ picks }) => binned || picks?.join() !== "line")
    .map((stage) => ({
      ...stage,
      arrays: stage.arrays.filter((key) => symbols[key].array),
      diagrams: binned || !stage.picks?.includes("line") ? stage.diagrams : [],
    }));
  return { symbols, stages: supplied };
}
