/** Keeps the address and the Lab's experiment the same, so that back and reload lose nothing. */
import { effect, signal } from "@preact/signals";
import first from "../../../examples/thorax.json";
import { missingFrom } from "../exchange/references.ts";
import type { Experiment } from "../lib/index.ts";
import { decodeLink, encodeLink, isLink } from "../link.ts";
import { mainBench } from "../state/bench.ts";
import { getLab } from "../services/core.ts";
import { keepFiles, keptFiles } from "./kept-files.ts";
import { report } from "../services/notices.ts";
import { route } from "../services/router.ts";

/** Browsers limit how often the address may change. */
const WRITE_DELAY_MS = 250;

/** Why the core cannot run in this browser. */
export const startFailure = signal<Error | undefined>(undefined);

let written = "";
let reading = 0;
let openings = 0;

/** The Figure page shows the Lab's experiment, so its address holds the same link. */
const labAddress = () => location.hash.replace("#/figure/", "#/lab/");

/** Returns whether the Lab now holds what the link does. */
async function openLink(hash: string): Promise<boolean> {
  const lab = await getLab();
  const experiment = await lab.parse(new TextEncoder().encode(JSON.stringify(decodeLink(hash))));
  const files = await keptFiles(experiment);
  const complete = missingFrom(experiment, files).length === 0;
  if (complete) await mainBench.open(experiment, files);
  else await (await import("../exchange/open.tsx")).openExperiment(experiment, files);
  return complete;
}

async function read(): Promise<void> {
  const hash = labAddress();
  await getLab();
  reading++;
  // A link that could not be opened stays in the address, to be copied or tried again.
  const sound = !isLink(hash) || hash === written || (await openLink(hash).catch(report));
  if (hash === "" || !mainBench.opened.peek()) await mainBench.open(first as Experiment).catch(report);
  reading--;
  openings = mainBench.openings.peek();
  if (sound && hash !== "" && (isLink(hash) || mainBench.document.canUndo.peek())) write();
  else if (hash === "" || !sound) written = "";
}

/** Edits change the present entry of the browser's history. Another experiment gets its own. */
function write(): void {
  const { page } = route.peek();
  if ((page !== "lab" && page !== "figure") || reading > 0 || !mainBench.opened.peek()) return;
  const method = openings === mainBench.openings.peek() ? "replaceState" : "pushState";
  openings = mainBench.openings.peek();
  written = encodeLink(mainBench.document.experiment.peek());
  if (written !== labAddress()) history[method](null, "", written.replace("lab", page));
}

export function followAddress(): void {
  const { experiment, files } = mainBench.document;
  let timer: ReturnType<typeof setTimeout>;
  route.subscribe(() => void read().catch((failure) => (startFailure.value = failure)));
  effect(() => {
    void experiment.value;
    clearTimeout(timer);
    if (reading === 0) timer = setTimeout(write, WRITE_DELAY_MS);
  });
  files.subscribe((all) => void keepFiles(all));
}
