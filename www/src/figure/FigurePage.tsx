import { mainBench } from "../state/bench.ts";
import { Button, Callout, plural } from "../ui/index.ts";
import { Composer } from "./composer/Composer.tsx";
import { desk } from "./desk.ts";
import { DeskProgress, DeskSheet, useDesk } from "./DeskView.tsx";
import { Exports } from "./Exports.tsx";
import { MissingFiles } from "./MissingFiles.tsx";
import { original } from "./reproduce.ts";
import { Verdict } from "./Verdict.tsx";

const { document } = mainBench;

function dropStudy() {
  document.edit((draft) => {
    delete draft.study;
    delete draft.figure;
  });
}

/** The composer, for the Lab's experiment. */
export function FigurePage() {
  const [job, opened, drawn] = [document.job.value, original.value, desk.drawn.value];
  const waiting = opened && opened.missing.length > 0;
  useDesk(mainBench.opened.value && !waiting ? job : undefined);
  if (waiting) {
    return (
      <div class="page-message">
        <MissingFiles {...opened} />
      </div>
    );
  }
  return (
    <div class="figure-page">
      <h1 class="visually-hidden">Figure</h1>
      <div class="figure-main stack">
        {opened?.experiment === job.experiment && <Verdict {...opened} />}
        <DeskProgress />
        <DeskSheet />
      </div>
      <div class="figure-side stack">
        <Exports drawn={drawn} />
        {job.experiment.study && drawn && (
          <Callout actions={<Button onClick={dropStudy}>Remove the study</Button>}>
            This figure shows a study of {plural(drawn.results.report.cases.length, "case")} and{" "}
            {plural(job.experiment.study.realisations ?? 1, "noise realisation")}.
          </Callout>
        )}
        {drawn && <Composer document={document} layout={drawn.layout} results={drawn.results} />}
      </div>
    </div>
  );
}
