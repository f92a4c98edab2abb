import { Code } from "lucide-preact";
import type { RunSpec } from "../../lib/index.ts";
import { report } from "../../services/notices.ts";
import { useBench } from "../../state/bench.ts";
import { algorithmOf } from "../../state/names.ts";
import { Button } from "../../ui/index.ts";
import { useControl } from "../Control.tsx";
import { useCatalogue } from "../fields.tsx";
import { MOST_RUNS } from "./edits.ts";

/** Opens a run's own program, or adds a built-in method's template as a new run. */
export function EditProgram({ index, spec }: { index: number; spec: RunSpec }) {
  const bench = useBench();
  const { name, has_template } = algorithmOf(useCatalogue(), spec);
  const own = useControl(`runs[${index}].algorithm.step`);
  const room = useControl("add-run").usable && bench.document.experiment.value.runs!.length < MOST_RUNS;
  if (name === "custom" ? !own.offered : !(has_template && room)) return null;
  const open = () =>
    import("../../editor/open.tsx")
      .then((editor) =>
        has_template ? editor.editAsProgram(bench, index) : editor.openEditor(bench, { index }),
      )
      .catch(report);
  return (
    <Button icon={Code} onClick={open}>
      {has_template ? "Edit this algorithm" : own.usable ? "Edit the program" : "See the program"}
    </Button>
  );
}
