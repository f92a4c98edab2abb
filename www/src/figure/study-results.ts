import type { Experiment, Lab, OpenOptions } from "../lib/index.ts";
import { caseExperiment } from "./cases.ts";
import type { Source } from "./layout.ts";
import { type ArrayFacts, factsOf, loadCache, type Results } from "./results.ts";

const image = (name: string, title: string, unit = "", signed = false): ArrayFacts => ({
  name,
  title,
  kind: "image",
  unit,
  signed,
});

const OF_RUN = [
  image("activity", "Activity"),
  image("attenuation", "Attenuation", "1/cm"),
  image("perturbation", "Response"),
  image("mean", "Mean"),
  image("bias", "Bias", "", true),
  image("deviation", "Standard deviation"),
];
const OF_SCAN = [
  image("truth", "True activity"),
  image("attenuation", "Attenuation", "1/cm"),
  image("ct_attenuation", "Attenuation from the CT", "1/cm"),
];

/** A study keeps the scan's arrays with each run, and there the true attenuation needs another name. */
const keptAs = (name: string, run?: string) =>
  run === undefined && name === "attenuation" ? "true_attenuation" : name;

export async function openStudyResults(
  lab: Lab,
  experiment: Experiment,
  options: OpenOptions,
): Promise<Results> {
  const plan = await lab.plan(experiment, options);
  const study = await lab.study(experiment, options);
  const cached = loadCache();
  const holder = (run?: string, index = 0) =>
    study.report.cases[index]?.runs.find(({ label }) => run === undefined || label === run);

  async function load(source: Source) {
    const { run, case: index = 0 } = source;
    if (source.iteration !== undefined) throw new Error("A study keeps only the last iteration's images.");
    const [owner, name] = [holder(run, index), keptAs(source.array, run)];
    if (study.report.fraction < 1 && !owner?.arrays.includes(name)) return undefined;
    const facts = factsOf(results, source);
    return cached([index, owner!.label, name, owner!.realisations], async () => {
      const { grid } = await lab.plan(caseExperiment(experiment, study.report.cases[index].values), {
        files: options.files,
      });
      return { ...(await study.array(index, owner!.label, name)), facts, voxelMm: grid.voxel_mm };
    });
  }

  const results: Results = {
    experiment,
    catalogue: lab.catalogue,
    backend: lab.info.backend,
    plan,
    get report() {
      return study.report;
    },
    compute: async (computing) => void (await study.run(computing)),
    arrays: (run, index) =>
      (run === undefined ? OF_SCAN : OF_RUN).filter(({ name }) =>
        holder(run, index)?.arrays.includes(keptAs(name, run)),
      ),
    load,
    close: () => study.close(),
  };
  return results;
}
