import { X } from "lucide-preact";
import { mainBench } from "../state/bench.ts";
import { Button } from "../ui/index.ts";
import { LabView } from "./LabView.tsx";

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
  return (
    <div class="lab-page">
      <h1 class="visually-hidden">PET reconstruction lab</h1>
      <About />
      <LabView bench={mainBench} />
    </div>
  );
}
