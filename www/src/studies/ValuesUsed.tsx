/** The values behind each case of a study, so that nothing changes unseen. */
import { formatNumber } from "../chart/axis.ts";
import { automaticValues, sharedSettings } from "../figure/automatic.ts";
import type { Results } from "../figure/results.ts";
import type { RunReport } from "../lib/index.ts";

/** They are listed even where they are given, and the same throughout. */
const ALWAYS = ["iterations", "subsets", "strength", "beta"];

const worded = (value: unknown) => (typeof value === "number" ? formatNumber(value, 4) : String(value));

export function ValuesUsed({ results: { experiment, report } }: { results: Results }) {
  const { hold_automatic, realisations = 1 } = experiment.study ?? {};
  const moving = automaticValues(report).filter(({ varies }) => varies);
  // β is the strength in the scan's own units, so it is no change of its own.
  const surprises = [...new Set(moving.map(({ name }) => name))].filter((name) => name !== "beta");
  const shared = experiment.runs?.map((_, place) => sharedSettings(report, place)) ?? [];
  function listed({ settings, automatic }: RunReport, place: number) {
    const differs = (name: string) => !(name in (shared[place] ?? {}));
    const names = [...new Set([...ALWAYS, ...automatic, ...Object.keys(settings).filter(differs)])];
    return names
      .filter((name) => name in settings)
      .map((name, at) => {
        const text = `${name}\u00a0${worded(settings[name])}${automatic.includes(name) ? "*" : ""}`;
        return [at > 0 && ", ", differs(name) ? <strong>{text}</strong> : text];
      });
  }
  return (
    <details class="card values-used" open={surprises.length > 0}>
      <summary>
        Values that each case used
        {surprises.length > 0 && `: automatic ${surprises.join(", ")} changed with the sweep`}
      </summary>
      <p class="help">
        Bold values differ between the cases. Starred ones are automatic, and were{" "}
        {hold_automatic ? "chosen once and held" : "chosen anew for each scan"}. An automatic beta is the
        strength in the scan's own units, and follows the counts: give beta itself to fix it.
        {realisations > 1 && " These are the first realisation's."}
      </p>
      <div role="region" aria-label="Values that each case used" tabIndex={0}>
        <table>
          <thead>
            <tr>
              {[...report.sweeps, "Run", "Values"].map((heading) => (
                <th scope="col">{heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {report.cases.flatMap(({ labels, runs }) =>
              runs.map((run, place) => (
                <tr>
                  {[...labels, run.label].map((label) => (
                    <th scope="row">{label}</th>
                  ))}
                  <td>{listed(run, place)}</td>
                </tr>
              )),
            )}
          </tbody>
        </table>
      </div>
    </details>
  );
}
