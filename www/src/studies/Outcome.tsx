import { FileJson, PencilRuler } from "lucide-preact";
import { report } from "../services/notices.ts";
import { navigate } from "../services/router.ts";
import { desk } from "../figure/desk.ts";
import { DeskProgress, DeskSheet } from "../figure/DeskView.tsx";
import { Exports } from "../figure/Exports.tsx";
import { download, fileStem } from "../exchange/download.ts";
import { mainBench } from "../state/bench.ts";
import type { Job } from "../state/document.ts";
import { Button } from "../ui/index.ts";
import { ValuesUsed } from "./ValuesUsed.tsx";

/** What the desk has drawn of this job, and of no other. */
export function drawnOf(job: Job | undefined) {
  const drawn = desk.drawn.value;
  return drawn?.job === job ? drawn : undefined;
}

/** A study's figure as it is computed, and the ways to take it further. */
export function Outcome({ job }: { job: Job }) {
  const { experiment, files } = job;
  const drawn = drawnOf(job);
  const compose = () => mainBench.open(experiment, files).then(() => navigate("figure"), report);
  const saveFile = () =>
    download(`${fileStem(experiment.title ?? "", "study")}.json`, `${JSON.stringify(experiment, null, 2)}\n`);
  return (
    <div class="study-outcome stack">
      <DeskProgress />
      <DeskSheet reflow />
      <Exports drawn={drawn}>
        <Button kind="quiet" icon={FileJson} onClick={saveFile}>
          Experiment file
        </Button>
        <Button kind="quiet" icon={PencilRuler} onClick={compose}>
          Edit the figure
        </Button>
      </Exports>
      {drawn && <ValuesUsed results={drawn.results} />}
    </div>
  );
}
