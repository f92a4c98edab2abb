import type { MethodInfo, RunSpec } from "../../lib/index.ts";
import { useBench } from "../../state/bench.ts";
import { algorithmOf, penaltyOf } from "../../state/names.ts";
import type { RunRecord } from "../../state/run-record.ts";
import { Dialog } from "../../ui/index.ts";
import { Tex } from "../../ui/Tex.tsx";
import { useCatalogue } from "../fields.tsx";
import { SinogramChooser } from "../scan/SinogramChooser.tsx";
import { ArrayView } from "../views/ArrayView.tsx";
import { Transport } from "./Transport.tsx";
import "./inside.css";

function Formula({ method, title }: { method: MethodInfo; title: string }) {
  return (
    <section class="formula">
      <h3>{title}</h3>
      <p>{method.summary}</p>
      <div class="formula-lines" tabIndex={0} role="group" aria-label={`Formula of ${method.title}`}>
        {method.formula.map((line) => (
          <Tex key={line} tex={line} display />
        ))}
      </div>
      <p class="help">{method.reference}</p>
    </section>
  );
}

interface InsideProps {
  spec: RunSpec;
  name: string;
  track: RunRecord | undefined;
  onClose: () => void;
}

/** A run's update formula, with the arrays that it names as they now stand. */
export function Inside({ spec, name, track, onClose }: InsideProps) {
  const plan = useBench().engine.summary.value?.plan;
  const catalogue = useCatalogue();
  const [algorithm, penalty] = [algorithmOf(catalogue, spec), penaltyOf(catalogue, spec)];
  return (
    <Dialog title={`Inside a step of ${name}`} size="full" onClose={onClose} actions={<Transport brief />}>
      <div class="inside">
        <div class="stack">
          <Formula method={algorithm} title={algorithm.title} />
          {penalty && <Formula method={penalty} title={`${penalty.title} penalty`} />}
          {plan && <SinogramChooser plan={plan} />}
        </div>
        <div class="inside-arrays">
          {plan &&
            track?.status.arrays.map((info) => (
              <figure key={info.name}>
                <figcaption>
                  <Tex tex={info.symbol} />
                  <span>{info.title}</span>
                </figcaption>
                <ArrayView plan={plan} info={info} run={track.status.label} owner={name} flat />
              </figure>
            ))}
        </div>
      </div>
    </Dialog>
  );
}
