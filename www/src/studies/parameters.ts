/** The fields of an experiment that are offered for sweeping, each with values to start from. */
import type { Catalogue, Experiment, MethodInfo, RunSpec, SettingInfo, Sweep } from "../lib/index.ts";
import { formatCount, parseNumber } from "../ui/format.ts";

export interface Parameter {
  field: string;
  label: string;
  group: string;
  values: unknown[];
}

type Offer = [field: string, label: string, values: unknown[]];

const tidy = (value: number) => Number(value.toPrecision(2));

function settingValues({ kind, choices, slider, default: usual }: SettingInfo, given: unknown): unknown[] {
  if (kind === "flag") return [false, true];
  if (kind === "choice") return choices;
  const round = kind === "integer" ? Math.round : tidy;
  const now = given ?? usual;
  if (!slider) return typeof now === "number" ? [...new Set([now / 2, now, now * 2].map(round))] : [];
  const [least, most] = slider;
  const at = (along: number) =>
    least > 0 ? least * (most / least) ** along : least + along * (most - least);
  return [...new Set([0.2, 0.4, 0.6, 0.8].map(at).map(round))];
}

function runOffers(run: RunSpec, { algorithms, penalties }: Catalogue): Offer[] {
  const settings = (part: "algorithm" | "penalty", among: MethodInfo[]) =>
    (among.find(({ name }) => name === run[part]?.name)?.settings ?? [])
      .filter(({ kind }) => kind !== "program")
      .map((setting): Offer => [
        `${part}.${setting.name}`,
        setting.title,
        settingValues(setting, run[part]![setting.name]),
      ]);
  return [
    ...settings("penalty", penalties),
    ...(run.penalty ? [["penalty.name", "Penalty", ["quadratic", "huber", "rdp"]] satisfies Offer] : []),
    ...settings("algorithm", algorithms),
    ["iterations", "Iterations", [5, 10, 20, 40]],
    ["post_filter_fwhm_mm", "Post-filter (mm)", [0, 4, 8, 12]],
  ];
}

function scanOffers({ acquisition, data, scanner, phantom }: Experiment): Offer[] {
  if (data) return [["data.dose", "Dose", [0.1, 0.2, 0.5]]];
  const counts = acquisition?.counts ?? 1e6;
  return [
    ["acquisition.counts", "Counts", [counts / 10, counts, counts * 10].map(tidy)],
    ["acquisition.true_to_background", "Trues to background", [0.25, 1, 4]],
    ["scanner.psf_fwhm_mm", "Blur (mm)", [0, 4, 8]],
    ["scanner.views", "Views", [16, 32, 64, 128]],
    ...(scanner?.tof
      ? [["scanner.tof.fwhm_ps", "TOF resolution (ps)", [200, 400, 600]] satisfies Offer]
      : []),
    ...(phantom?.preset === "thorax"
      ? [["phantom.mismatch.breathing", "Breathing mismatch", [0, 0.5, 1]] satisfies Offer]
      : []),
  ];
}

export function parametersOf(experiment: Experiment, catalogue: Catalogue): Parameter[] {
  const runs = experiment.runs ?? [];
  const offers = runs.map((run) => runOffers(run, catalogue));
  const shared =
    runs.length > 1
      ? offers[0].filter(([field]) => offers.every((own) => own.some(([other]) => other === field)))
      : [];
  const within = (group: string, prefix: string, among: Offer[]) =>
    among.map(([field, label, values]) => ({ field: prefix + field, label, group, values }));
  return [
    ...within("Scan", "", scanOffers(experiment)),
    ...within("Every run", "runs[*].", shared),
    ...runs.flatMap((run, index) =>
      within(`Run “${run.label ?? run.algorithm.name}”`, `runs[${index}].`, offers[index]),
    ),
  ];
}

export const valuesText = (values: unknown[]): string =>
  values
    .map((value) => (typeof value === "number" && value >= 1e4 ? formatCount(value) : String(value)))
    .join("; ");

/** A comma parts values, except within one number. The core refuses a number such as 1,000, which could be either. */
export function sweepOf(field: string, name: string, typed: string): Sweep {
  const labels = typed
    .split(/;|,\s|\s+(?![kMGT]\b)/)
    .flatMap((word) =>
      Number.isFinite(parseNumber(word)) || /^\d{1,3}(,\d{3})+$/.test(word) ? word : word.split(","),
    )
    .map((word) => word.trim())
    .filter(Boolean);
  const valueOf = (word: string) =>
    ["true", "false", "null"].includes(word)
      ? JSON.parse(word)
      : Number.isFinite(parseNumber(word))
        ? parseNumber(word)
        : word;
  return { name, field, values: labels.map(valueOf), labels };
}
