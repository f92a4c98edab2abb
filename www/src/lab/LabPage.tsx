import { mainBench } from "../state/bench.ts";
import { LabView } from "./LabView.tsx";

export function LabPage() {
  return (
    <div class="lab-page">
      <h1 class="visually-hidden">PET reconstruction lab</h1>
      <LabView bench={mainBench} />
    </div>
  );
}
