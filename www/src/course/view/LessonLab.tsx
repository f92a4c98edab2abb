/** A step's live lab, under the lesson's own controls. */
import { FlaskConical, RotateCcw } from "lucide-preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { report } from "../../services/notices.ts";
import { navigate } from "../../services/router.ts";
import { LabView } from "../../lab/LabView.tsx";
import { Bench, mainBench, useBench } from "../../state/bench.ts";
import { Button, Callout } from "../../ui/index.ts";
import type { Setup } from "../format/blocks.ts";
import { settingsOf } from "../format/control.ts";
import { applySettings, type Settings } from "../format/settings.ts";
import { Controls } from "./Controls.tsx";

/** Where the student left each lab's controls during this visit. */
const left = new WeakMap<Setup, Settings>();

/** A bench of the lab's own, on which nothing but the lesson's controls can change a result. */
export function useLessonBench(setup?: Setup): { bench: Bench; refusal?: string } {
  const bench = useMemo(() => new Bench(), [setup]);
  const [refused, setRefused] = useState<{ bench: Bench; refusal: string }>();
  useEffect(() => {
    if (!setup) return;
    const { study, figure, view, ...rest } = setup.experiment;
    const experiment = applySettings(structuredClone(rest), left.get(setup) ?? {});
    bench.open({ ...experiment, view: { ...view, show: ["inside"], embed: false } }).catch((error: Error) => {
      left.delete(setup);
      setRefused({ bench, refusal: `Line ${setup.line} of the lesson: ${error.message}` });
    });
    return () => {
      if (bench.engine.current.peek())
        left.set(setup, settingsOf(bench.document.experiment.peek(), setup.controls));
      bench.close();
    };
  }, [bench]);
  return refused?.bench === bench ? refused : { bench };
}

export function LessonLab({ setup, refusal }: { setup: Setup; refusal?: string }) {
  const bench = useBench();
  const { document } = bench;
  const restart = () =>
    document.edit((draft) => applySettings(draft, settingsOf(setup.experiment, setup.controls)));
  function explore() {
    const { show, hide, lock, ...view } = document.view.value;
    mainBench.open({ ...document.experiment.value, view }).then(() => navigate("lab"), report);
  }
  return (
    <section class="lesson-lab" aria-label="Lab">
      {refusal && <Callout kind="error">{refusal}</Callout>}
      {bench.opened.value && (
        <>
          <div class="card lesson-desk">
            <Controls setup={setup} />
            <div class="lesson-desk-actions">
              <Button icon={RotateCcw} label="Reset the controls" onClick={restart} />
              <Button icon={FlaskConical} label="Open in the full lab" onClick={explore} />
            </div>
          </div>
          <LabView key={setup} bench={bench} />
        </>
      )}
    </section>
  );
}
