/** A methods paragraph, written from what was really computed. */
import { formatNumber } from "../chart/index.ts";
import { namedBy } from "../exchange/references.ts";
import type { Method, MethodInfo, RunSpec } from "../lib/index.ts";
import { automaticValues, sharedSettings } from "./automatic.ts";
import type { Results } from "./results.ts";

const JOSEPH = "Joseph (1982), An improved algorithm for reprojecting rays through pixel images";

type Cite = (reference: string) => string;

const joined = (parts: unknown[]) => new Intl.ListFormat("en-GB").format(parts.filter(Boolean).map(String));
const shown = (value: unknown) =>
  typeof value === "number"
    ? formatNumber(value, 4)
    : typeof value === "string"
      ? value
      : JSON.stringify(value);

function objectSentence({ experiment, catalogue, plan }: Results): string {
  const { phantom = {}, data } = experiment;
  const axes = (sides: number[]) =>
    sides
      .slice(plan.grid.shape[0] > 1 ? 0 : 1)
      .reverse()
      .map(shown)
      .join(" × ");
  const grid = `${axes(plan.grid.shape)} voxels of ${axes(plan.grid.voxel_mm)} mm`;
  const files = namedBy(experiment);
  if (files.length > 0)
    return `The ${data ? "data were" : "object was"} read from ${joined(files)}, and the grid had ${grid}.`;
  const preset = catalogue.phantoms.find(
    ({ name }) => name === (phantom.preset ?? (phantom.shapes?.length ? "blank" : "thorax")),
  );
  const object = !preset || preset.name === "blank" ? "a drawn phantom" : `the “${preset.title}” phantom`;
  const changes = joined([
    preset?.name !== "blank" && phantom.shapes?.length && "drawn additions",
    phantom.lesions === false && "no lesions",
    phantom.activity_scale && `its activity scaled by ${shown(phantom.activity_scale)}`,
    phantom.interior_radius_mm && `no activity beyond ${shown(phantom.interior_radius_mm)} mm of the axis`,
    phantom.mismatch && "a CT out of step with the PET",
  ]);
  return `The object was ${object} on ${grid}${changes && `, with ${changes}`}.`;
}

function scannerSentence({ plan }: Results, cite: Cite): string {
  const [planes, views, bins, tofBins] = plan.sinogram_shape;
  const { radial_mm, tof, psf_fwhm_mm } = plan.scanner;
  const sampling = joined([
    planes > 1 && `${planes} planes`,
    `${views} views`,
    `${bins} radial bins${radial_mm ? ` of ${shown(radial_mm)} mm` : ""}`,
    tof && `${tofBins} time-of-flight bins at ${shown(tof.fwhm_ps)} ps FWHM`,
  ]);
  const blur = psf_fwhm_mm ? ` after a Gaussian blur of ${shown(psf_fwhm_mm)} mm FWHM` : "";
  return `Sinograms had ${sampling}, and were projected by Joseph's method ${cite(JOSEPH)}${blur}.`;
}

function acquisitionSentence({ experiment: { acquisition = {}, data }, plan }: Results): string {
  const dose = (data ?? acquisition).dose ?? 1;
  const thinning = dose < 1 ? ` Poisson thinning kept ${shown(100 * dose)}% of the counts.` : "";
  if (data) return thinning.trim();
  const {
    counts = 1e6 * plan.grid.shape[0],
    true_to_background,
    scatter_fraction,
    oversample = 1,
    efficiency_spread,
  } = acquisition;
  const scatter = scatter_fraction ? ` (${shown(100 * scatter_fraction)}% of it scatter)` : "";
  return `The simulation had ${joined([
    `${shown(counts)} expected prompts`,
    true_to_background
      ? `a ratio of trues to background of ${shown(true_to_background)}${scatter}`
      : "no background",
    efficiency_spread && `a spread of ${shown(100 * efficiency_spread)}% in detector efficiency`,
    oversample > 1
      ? `a grid ${oversample} times finer than the reconstruction's`
      : "the reconstruction's own grid",
    acquisition.noise === false ? "no noise" : `Poisson noise (seed ${acquisition.seed ?? 1})`,
  ])}.${thinning}`;
}

function runSentence(run: RunSpec, index: number, results: Results, cite: Cite): string {
  const { catalogue, summary, report } = results;
  const status = summary?.runs[index];
  const used = status?.settings ?? sharedSettings(report, index);
  const infoOf = (among: MethodInfo[], name?: string | null) =>
    among.find((info) => info.name === name?.toLowerCase());
  const describe = (info: MethodInfo, given?: Method) => {
    const resolved = { ...used, ...given } as Record<string, unknown>;
    const settings = info.settings.filter(
      ({ name, kind, default: usual }) =>
        kind !== "program" && resolved[name] != null && resolved[name] !== usual,
    );
    const list = settings.map(({ name }) => `${name} = ${shown(resolved[name])}`).join(", ");
    return `${cite(info.reference)}${list && ` (${list})`}`;
  };
  const algorithm = infoOf(catalogue.algorithms, run.algorithm.name);
  if (!algorithm) return "";
  const penalty = infoOf(catalogue.penalties, run.penalty?.name ?? algorithm.default_penalty);
  const iterations = status?.iteration ?? run.iterations ?? (used.iterations as number | undefined);
  const method =
    algorithm.name === "custom"
      ? "a custom algorithm, whose program is in the experiment"
      : `${algorithm.title} ${describe(algorithm, run.algorithm)}`;
  const details = joined([
    algorithm.name !== "fbp" && iterations && `${status ? "" : "up to "}${iterations} iterations`,
    penalty && `the “${penalty.title}” penalty ${describe(penalty, run.penalty)}`,
    run.attenuation_correction === false && "no attenuation correction",
    run.post_filter_fwhm_mm && `a Gaussian post-filter of ${shown(run.post_filter_fwhm_mm)} mm FWHM`,
  ]);
  const subject = run.label && run.label !== algorithm.title ? `The run “${run.label}”` : "One run";
  return `${subject} used ${method}${details && `, with ${details}`}.`;
}

function studySentence({ experiment: { study = {} }, report }: Results): string {
  const { realisations = 1, stop_at_m, hold_automatic } = study;
  const automatic = automaticValues(report);
  const differing = automatic
    .filter(({ varies }) => varies)
    .map(
      ({ run, name, values }) =>
        `in “${run}”, ${name} = ${values.map((value) => shown(value ?? "none")).join(" / ")}`,
    );
  const cases = report.cases.map(({ labels }) => labels.join(", ")).join(" / ");
  const chosen = hold_automatic
    ? "Automatic values were chosen once, before the sweep, and held."
    : `Automatic values were chosen anew for each scan${realisations > 1 ? ", and are given for the first realisation" : ""}.`;
  const sweeps = report.sweeps.map(
    (name, sweep) => `${name} (${[...new Set(report.cases.map(({ labels }) => labels[sweep]))].join("; ")})`,
  );
  return [
    sweeps.length > 0 ? `From there, the study varied ${joined(sweeps)}.` : "",
    automatic.length > 0 ? chosen : "",
    differing.length > 0 ? `Over the cases ${cases}, these differed: ${differing.join("; ")}.` : "",
    realisations > 1
      ? `Figures are means and standard deviations over ${realisations} noise realisations.`
      : "",
    stop_at_m ? `Runs ended once the distance M to the converged image fell to ${stop_at_m}.` : "",
  ]
    .filter(Boolean)
    .join(" ");
}

export function methodsText(results: Results): string {
  const references: string[] = [];
  const cite: Cite = (reference) => `[${references.indexOf(reference) + 1 || references.push(reference)}]`;
  const sentences = [
    `Results were computed with petlab ${results.catalogue.version} on the ${results.backend === "cpu" ? "CPU" : "GPU"}.`,
    objectSentence(results),
    scannerSentence(results, cite),
    acquisitionSentence(results),
    ...(results.experiment.runs ?? []).map((run, index) => runSentence(run, index, results, cite)),
    studySentence(results),
  ];
  const list = references.map((reference, index) => `[${index + 1}] ${reference}.`);
  return `${sentences.filter(Boolean).join(" ")}\n\n${list.join("\n")}`;
}
