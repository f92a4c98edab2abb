/** Every variable of a run's program as it now stands: arrays as pictures, and numbers as text. */
import { SinogramChooser } from "../lab/scan/SinogramChooser.tsx";
import { ArrayView } from "../lab/views/ArrayView.tsx";
import type { RunStatus } from "../lib/index.ts";
import { useBench } from "../state/bench.ts";
import { formatNumber, useSteady } from "../ui/index.ts";

export function Variables({ status }: { status: RunStatus | undefined }) {
  const plan = useBench().engine.summary.value?.plan;
  const steady = useSteady(status, Boolean(status?.program));
  if (!plan || !status || !steady?.program) return null;
  const { program, arrays, metrics, iteration, substep, substeps, projections } = steady;
  const shown = arrays.filter(({ name }) => name === "activity" || program.variables.includes(name));
  const place = `Iteration ${iteration}${substeps > 1 ? `, subset ${substep + 1} of ${substeps}` : ""}`;
  return (
    <section class="stack variables" aria-label="Variables">
      <p class="help variables-place">
        {place} · {formatNumber(projections)} projections · objective {metrics.objective?.toPrecision(6)}
      </p>
      {Object.keys(program.numbers).length > 0 && (
        <ul class="variables-numbers">
          {Object.entries(program.numbers).map(([name, value]) => (
            <li key={name}>
              <code>{name}</code> = {formatNumber(value)}
            </li>
          ))}
        </ul>
      )}
      <div class="variables-arrays" role="group" aria-label="Arrays" tabIndex={0}>
        {shown.map((info) => (
          <figure key={info.name}>
            <figcaption>
              <code>{info.name === "activity" ? "f" : info.title}</code> <span class="help">{info.kind}</span>
            </figcaption>
            <ArrayView plan={plan} info={info} run={status.label} alone={info.name !== "activity"} flat />
          </figure>
        ))}
      </div>
      {shown.some(({ kind }) => kind === "sinogram") && <SinogramChooser plan={plan} />}
    </section>
  );
}
