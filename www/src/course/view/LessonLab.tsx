/** A step's live lab, under the lesson's own controls. */
import { FlaskConical, RotateCcw } from "lucide-preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { getLab } from "../../services/core.ts";
import { report } from "../../services/notices.ts";
import { navigate } from "../../services/router.ts";
import { LabView } from "../../lab/LabView.tsx";
import { Bench, mainBench, useBench } from "../../state/bench.ts";
import { Button, Callout, ProgressBar } from "../../ui/index.ts";
import type { Setup } from "../format/blocks.ts";
import { settingsOf } from "../format/control.ts";
import { applySettings, type Settings } from "../format/settings.ts";
import type { Entry } from "../library.ts";
import { fairSeed, seedsOf, takesSeed, withSeed } from "../marking/seeds.ts";
import { answersTo, progress } from "../store.ts";
import { Controls } from "./Controls.tsx";

/** Where the student left each lab's controls during this visit. */
const left = new WeakMap<Setup, Settings>();

/** The seed that each lab was given during this visit. */
const seeded = new WeakMap<Setup, number>();

async function seedFor({ id, lesson }: Entry, setup: Setup, number: string | undefined, signal: AbortSignal) {
  const seeds = takesSeed(setup) ? seedsOf(number) : [];
  if (seeds.length === 0) return undefined;
  const tasks = lesson.exercises
    .filter((exercise) => exercise.kind === "task")
    .filter((task) => task.setup === setup);
  const solved = answersTo(id).filter((answer) => tasks.some((task) => task.id === answer.id));
  const known = seeds.find(
    (seed) => seed === seeded.get(setup) || solved.some((answer) => answer.seed === seed),
  );
  const seed = known ?? (await fairSeed(await getLab(), setup, tasks, seeds, signal));
  if (seed !== undefined) seeded.set(setup, seed);
  return seed;
}

/** A bench of the lab's own, on which nothing but the lesson's controls can change a result. */
export function useLessonBench(entry: Entry, setup?: Setup): { bench: Bench; refusal?: string } {
  const { number } = progress.value;
  const bench = useMemo(() => new Bench(), [setup, number]);
  const [refused, setRefused] = useState<{ bench: Bench; refusal: string }>();
  useEffect(() => {
    if (!setup) return;
    const abort = new AbortController();
    async function open(setup: Setup) {
      const { study, figure, view, ...rest } = withSeed(
        setup,
        await seedFor(entry, setup, number, abort.signal),
      ).experiment;
      const experiment = applySettings(structuredClone(rest), left.get(setup) ?? {});
      await bench.open({ ...experiment, view: { ...view, show: ["inside"], embed: false } });
    }
    open(setup).catch((error: Error) => {
      if (abort.signal.aborted) return;
      left.delete(setup);
      setRefused({ bench, refusal: `Line ${setup.line} of the lesson: ${error.message}` });
    });
    return () => {
      abort.abort();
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
      {!refusal && !bench.opened.value && <ProgressBar label="Preparing the scan" />}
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
