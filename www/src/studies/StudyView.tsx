import { useMemo, useState } from "preact/hooks";
import { navigate } from "../services/router.ts";
import { useDesk } from "../figure/DeskView.tsx";
import type { Experiment } from "../lib/index.ts";
import type { Job } from "../state/document.ts";
import { Segmented } from "../ui/index.ts";
import { Claims } from "./Claims.tsx";
import { drawnOf, Outcome } from "./Outcome.tsx";
import { fileOf, type PaperStudy, type Part, type Size } from "./study.ts";

const FOLDER = "../../../examples/studies/";
const FILES = import.meta.glob<Experiment>("../../../examples/studies/*.json", {
  import: "default",
  eager: true,
});

const SIZE_OPTIONS: { value: Size; label: string }[] = [
  { value: "quick", label: "Quick: seconds" },
  { value: "full", label: "Full: minutes" },
];

export function StudyView({ study, part, size }: { study: PaperStudy; part: Part; size: Size }) {
  const file = fileOf(study, part, size);
  const job = useMemo((): Job => ({ experiment: FILES[FOLDER + file], files: {} }), [file]);
  // A link to a huge job waits for consent, and choosing its size here is consent.
  const [chosen, setChosen] = useState<Part>();
  useDesk(job, size === "quick" || chosen === part);
  const drawn = drawnOf(job);
  function choose(next: Size) {
    setChosen(part);
    navigate("studies", `${study.name}/${part.name}/${next}`);
  }
  return (
    <div class="study">
      <header class="stack">
        <a href="#/studies">All studies</a>
        <h1>{study.title}</h1>
        <p class="page-lead">
          {study.summary} After {study.source}.
        </p>
        <div class="row">
          <nav class="study-parts" aria-label="Experiments">
            {study.parts.map((other) => (
              <a
                key={other.name}
                href={`#/studies/${study.name}/${other.name}`}
                aria-current={other === part ? "page" : undefined}
              >
                {other.title}
              </a>
            ))}
          </nav>
          <span class="spacer" />
          <Segmented label="Size" value={size} options={SIZE_OPTIONS} onChange={choose} />
        </div>
      </header>
      <Outcome job={job} />
      <div class="stack">
        <Claims
          claims={part.claims}
          size={size}
          report={drawn?.complete ? drawn.results.report : undefined}
        />
        <section class="card stack study-differences">
          <h2>Our set-up and the paper's</h2>
          <p>{part.setUp}</p>
          {study.untested && <p>{study.untested}</p>}
          <a href="#/manual/studies">How a claim is judged</a>
        </section>
      </div>
    </div>
  );
}
