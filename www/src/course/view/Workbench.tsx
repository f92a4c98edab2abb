/** Where the lab is not beside the text, an exercise has its own copy of the images, just above the controls. */
import { signal } from "@preact/signals";
import { RunImages } from "../../lab/runs/RunImages.tsx";
import { ArrayView } from "../../lab/views/ArrayView.tsx";
import { core } from "../../services/core.ts";
import { useBench } from "../../state/bench.ts";
import { runNames } from "../../state/names.ts";
import { isHidden } from "../../state/view.ts";
import type { Setup } from "../format/blocks.ts";
import { Controls } from "./Controls.tsx";

const wide = matchMedia("(width >= 1000px)");
const labIsBeside = signal(wide.matches);
wide.addEventListener("change", ({ matches }) => (labIsBeside.value = matches));

function Images() {
  const { document, engine } = useBench();
  const [{ runs = [] }, summary] = [document.experiment.value, engine.summary.value];
  if (!summary) return null;
  if (runs.length === 0 || isHidden(document.view.value, "reconstruct")) {
    return summary.arrays
      .filter(({ name }) => name === "truth" || name === "prompts")
      .map((info) => (
        <figure key={info.name}>
          <figcaption>{info.title}</figcaption>
          <ArrayView plan={summary.plan} info={info} />
        </figure>
      ));
  }
  return runNames(core.value!.catalogue, runs).map((name, index) => (
    <figure key={index}>
      <figcaption>{name}</figcaption>
      <RunImages plan={summary.plan} spec={runs[index]} name={name} track={engine.tracks.value.at(index)} />
    </figure>
  ));
}

export function Workbench({ setup }: { setup: Setup }) {
  if (labIsBeside.value) return null;
  return (
    <>
      <div class="exercise-images">
        <Images />
      </div>
      <Controls setup={setup} />
    </>
  );
}
