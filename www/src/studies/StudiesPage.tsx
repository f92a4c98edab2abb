import { Callout } from "../ui/index.ts";
import { OwnStudy } from "./OwnStudy.tsx";
import { STUDIES } from "./papers/index.ts";
import { StudyView } from "./StudyView.tsx";
import "../styles/gallery.css";
import "./studies.css";

function Gallery({ unknown }: { unknown: boolean }) {
  return (
    <div class="gallery stack">
      {unknown && (
        <Callout kind="warning">There is no study at that address. These are the ones that exist.</Callout>
      )}
      <h1>Studies</h1>
      <p class="page-lead">
        Experiments from the papers behind petlab, computed in this tab as you watch. Each sets the paper's
        claims beside what the run gives, and says which reproduce, which do not, and which we cannot decide.
      </p>
      <ul class="gallery-list study-list">
        {STUDIES.map(({ name, title, summary, source, parts }) => (
          <li key={name} class="card">
            <p class="help">{source}</p>
            <h2>
              <a class="gallery-link" href={`#/studies/${name}`}>
                {title}
              </a>
            </h2>
            <p>{summary}</p>
            <div class="row">
              {parts.map((part) => (
                <a key={part.name} class="button plain" href={`#/studies/${name}/${part.name}`}>
                  {part.title}
                </a>
              ))}
            </div>
          </li>
        ))}
        <li class="card own">
          <h2>
            <a class="gallery-link" href="#/studies/own">
              Your own study
            </a>
          </h2>
          <p>
            Sweep any parameter of the experiment in the Lab, and measure bias and standard deviation over
            noise realisations.
          </p>
        </li>
      </ul>
    </div>
  );
}

/** `path` is empty, `own`, or STUDY[/PART[/full]]. */
export function StudiesPage({ path }: { path: string }) {
  const [name, partName, size] = path.split("/");
  if (name === "own") return <OwnStudy />;
  const study = STUDIES.find((known) => known.name === name);
  if (!study) return <Gallery unknown={name !== ""} />;
  const part = study.parts.find((known) => known.name === partName) ?? study.parts[0];
  return <StudyView key={name} study={study} part={part} size={size === "full" ? "full" : "quick"} />;
}
