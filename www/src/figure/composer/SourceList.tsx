import { Plus, X } from "lucide-preact";
import { Button, NumberField, Select, TextField } from "../../ui/index.ts";
import { MOST_CHARACTERS, MOST_IMAGES, type Source } from "../layout.ts";
import { runLabels } from "../metric-content.ts";
import type { Results } from "../results.ts";
import { runTitles } from "../run-titles.ts";

const keyOf = (source?: Source) => (source ? JSON.stringify([source.array, source.run]) : "");

interface ArraySelectProps {
  label: string;
  value?: Source;
  results: Results;
  /** Offers no array at all, under this name. */
  none?: string;
  onChange: (source?: Source) => void;
}

/** Every array of the scan and of each run. */
export function ArraySelect({ label, value, results, none, onChange }: ArraySelectProps) {
  const titleOf = runTitles(results);
  const arrays = [undefined, ...runLabels(results)].flatMap((run) =>
    results.arrays(run, value?.case).map(({ name, title }) => ({ source: { array: name, run }, title })),
  );
  const options = arrays.map(({ source, title }) => ({
    value: keyOf(source),
    label: source.run === undefined ? title : `${titleOf(source.run)}: ${title}`,
    group: source.run === undefined ? "Scan" : titleOf(source.run),
  }));
  if (value && !options.some((option) => option.value === keyOf(value))) {
    options.push({
      value: keyOf(value),
      label: [value.run, value.array].filter(Boolean).join(": "),
      group: "Not computed",
    });
  }
  return (
    <Select
      label={label}
      bare={!none}
      value={keyOf(value)}
      options={none ? [{ value: "", label: none }, ...options] : options}
      onChange={(key) => onChange(arrays.find(({ source }) => keyOf(source) === key)?.source)}
    />
  );
}

interface SourceListProps {
  sources: Source[];
  results: Results;
  onChange: (sources: Source[]) => void;
}

export function SourceList({ sources, results, onChange }: SourceListProps) {
  const cases = results.report.cases.map(({ labels }, index) => ({
    value: `${index}`,
    label: labels.join(", "),
  }));
  const another = (): Source => ({
    ...(sources.at(-1) ?? { array: results.arrays()[0]?.name ?? "truth" }),
    label: undefined,
  });
  return (
    <div class="sources">
      {sources.map((source, at) => {
        const change = (part?: Partial<Source>) => onChange(sources.with(at, { ...source, ...part }));
        const name = `image ${at + 1}`;
        return (
          <div class="source" role="group" aria-label={name}>
            <ArraySelect label={`Array of ${name}`} value={source} results={results} onChange={change} />
            <Button icon={X} label={`Remove ${name}`} onClick={() => onChange(sources.toSpliced(at, 1))} />
            <div class="source-details">
              <TextField
                bare
                label={`Label of ${name}`}
                placeholder="Label"
                value={source.label ?? ""}
                onChange={(label) => change({ label: label.slice(0, MOST_CHARACTERS) || undefined })}
              />
              {cases.length > 1 && (
                <Select
                  bare
                  label={`Case of ${name}`}
                  value={`${source.case ?? 0}`}
                  options={cases}
                  onChange={(index) => change({ case: Number(index) })}
                />
              )}
              {results.summary && source.run !== undefined && (
                <NumberField
                  bare
                  integer
                  label={`Iteration of ${name}`}
                  placeholder="last"
                  unit="iter."
                  range={[0, 1e6]}
                  value={source.iteration}
                  onChange={(iteration) => change({ iteration })}
                />
              )}
            </div>
          </div>
        );
      })}
      <div>
        <Button
          kind="quiet"
          icon={Plus}
          disabled={sources.length >= MOST_IMAGES}
          onClick={() => onChange([...sources, another()])}
        >
          Add an image
        </Button>
      </div>
    </div>
  );
}
