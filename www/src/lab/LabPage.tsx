import { X } from "lucide-preact";
import { useMemo } from "preact/hooks";
import { mainBench } from "../state/bench.ts";
import { Button, lazy } from "../ui/index.ts";
import { onPhone } from "../ui/screen.ts";
import { LabView } from "./LabView.tsx";

const Presenter = lazy(() => import("./present/Presenter.tsx").then((module) => module.Presenter));

function About() {
  const { document } = mainBench;
  const { title, description } = document.experiment.value;
  if (!description) return null;
  const dismiss = () => document.edit((draft) => void (draft.title = draft.description = undefined));
  return (
    <div class="about">
      <p>
        <strong>{title}</strong> {description}
      </p>
      <Button icon={X} label="Remove this description" onClick={dismiss} />
    </div>
  );
}

export function LabPage() {
  const { document, openings } = mainBench;
  // An experiment that describes itself has a point to make, and a phone's screen holds only one panel.
  const described = useMemo(() => {
    const { title, description } = document.experiment.peek();
    return Boolean(title ?? description);
  }, [openings.value]);
  return (
    <div class="lab-page">
      <h1 class="visually-hidden">PET reconstruction lab</h1>
      {document.view.value.present ? <Presenter /> : <About />}
      <LabView bench={mainBench} resultsFirst={described && onPhone.value} />
    </div>
  );
}
