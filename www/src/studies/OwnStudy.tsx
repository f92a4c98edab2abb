/** Sweeps the Lab's experiment. */
import { signal } from "@preact/signals";
import { Play, Plus, X } from "lucide-preact";
import { core } from "../services/core.ts";
import { useDesk } from "../figure/DeskView.tsx";
import { mainBench } from "../state/bench.ts";
import type { Job } from "../state/document.ts";
import { Button, Callout, NumberField, plural, Select, Switch, TextField } from "../ui/index.ts";
import { Outcome } from "./Outcome.tsx";
import { type Parameter, parametersOf, sweepOf, valuesText } from "./parameters.ts";

interface Draft {
  field: string;
  values: string;
}

const MOST_SWEEPS = 3;
const DEFAULT_REALISATIONS = 5;
const OTHER = { value: "", label: "Another field…", group: "Other" };

// Kept outside the component, so that a visit to the Lab loses nothing.
const drafts = signal<Draft[] | undefined>(undefined);
const repeats = signal<number | undefined>(undefined);
const holds = signal(true);
const started = signal<{ from: Job; job: Job } | undefined>(undefined);

const draftOf = ({ field, values }: Parameter): Draft => ({ field, values: valuesText(values) });

function SweepFields({
  draft,
  parameters,
  onChange,
}: {
  draft: Draft;
  parameters: Parameter[];
  onChange: (draft: Draft) => void;
}) {
  const known = parameters.some(({ field }) => field === draft.field);
  const options = [...parameters.map(({ field, label, group }) => ({ value: field, label, group })), OTHER];
  function choose(chosen: string) {
    const parameter = parameters.find(({ field }) => field === chosen);
    onChange(parameter ? draftOf(parameter) : { field: "", values: "" });
  }
  return (
    <>
      <Select
        label="Parameter"
        value={known ? draft.field : OTHER.value}
        options={options}
        onChange={choose}
      />
      {!known && (
        <TextField
          label="Field"
          help="Any field of the experiment file, such as phantom.activity_scale."
          value={draft.field}
          onChange={(field) => onChange({ ...draft, field: field.trim() })}
        />
      )}
      <TextField
        label="Values"
        placeholder="1; 2; 4"
        value={draft.values}
        onChange={(values) => onChange({ ...draft, values })}
      />
    </>
  );
}

export function OwnStudy() {
  const [from, lab] = [mainBench.document.job.value, core.value];
  const job = started.value?.from === from ? started.value.job : undefined;
  useDesk(job);
  if (!lab || !mainBench.opened.value) return null;

  const { figure, study, ...experiment } = from.experiment;
  const parameters = parametersOf(experiment, lab.catalogue);
  const rows = drafts.value ?? [draftOf(parameters[0])];
  const realisations = repeats.value ?? DEFAULT_REALISATIONS;
  const sweeps = () =>
    (drafts.value ?? rows).map(({ field, values }) =>
      sweepOf(field, parameters.find((known) => known.field === field)?.label ?? field, values),
    );
  const runs = experiment.runs?.length ?? 0;
  const reconstructions = sweeps().reduce((count, { values }) => count * values.length, runs * realisations);
  const unused = parameters.find(({ field }) => rows.every((row) => row.field !== field)) ?? parameters[0];
  function start() {
    const swept = {
      ...experiment,
      study: {
        sweeps: sweeps(),
        realisations: repeats.value ?? DEFAULT_REALISATIONS,
        hold_automatic: holds.value,
      },
    };
    started.value = { from, job: { experiment: swept, files: from.files } };
  }
  return (
    <div class="study own">
      <header class="stack">
        <a href="#/studies">All studies</a>
        <h1>Your own study</h1>
        <p class="page-lead">
          Repeats the experiment that is in the <a href="#/lab">Lab</a> for each value of a parameter, and
          over noise realisations.
        </p>
      </header>
      <section class="card stack" aria-label="What to sweep">
        {rows.map((draft, at) => (
          <div class="sweep stack" role="group" aria-label={`Sweep ${at + 1}`}>
            <div class="row">
              <h2>Sweep {at + 1}</h2>
              <span class="spacer" />
              <Button
                icon={X}
                label={`Remove sweep ${at + 1}`}
                onClick={() => (drafts.value = rows.toSpliced(at, 1))}
              />
            </div>
            <SweepFields
              draft={draft}
              parameters={parameters}
              onChange={(next) => (drafts.value = rows.with(at, next))}
            />
          </div>
        ))}
        <div>
          <Button
            kind="quiet"
            icon={Plus}
            disabled={rows.length >= MOST_SWEEPS}
            onClick={() => (drafts.value = [...rows, draftOf(unused)])}
          >
            Add a sweep
          </Button>
        </div>
        <NumberField
          integer
          label="Noise realisations"
          help="With two or more, the study gives bias and standard deviation."
          range={[1, 1e5]}
          fallback={DEFAULT_REALISATIONS}
          value={repeats.value}
          onChange={(count) => (repeats.value = count)}
        />
        <Switch
          label="Hold automatic values"
          help="Every case takes the Lab's subsets, iterations and strength. Otherwise those on Auto follow each scan, and change along with what you sweep."
          value={holds.value}
          onChange={(held) => (holds.value = held)}
        />
        <Button kind="primary" icon={Play} disabled={runs === 0} onClick={start}>
          Run {plural(reconstructions, "reconstruction")}
        </Button>
      </section>
      {job ? (
        <Outcome job={job} />
      ) : (
        <Callout>
          {runs === 0
            ? "The experiment has no runs. Add one in the Lab."
            : "Choose what to sweep, and run it. The figure fills in as results arrive."}
        </Callout>
      )}
    </div>
  );
}
