/** The choice of threads and back end, and a benchmark to make it by. */
import { Gauge } from "lucide-preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import { type CoreChoice, coreChoice, coreInfo, restartCore } from "../../services/core.ts";
import { announce, report } from "../../services/notices.ts";
import type { LabOptions } from "../../lib/index.ts";
import { mainBench } from "../../state/bench.ts";
import {
  Button,
  Callout,
  Dialog,
  formatNumber,
  type Option,
  plural,
  ProgressBar,
  Select,
} from "../../ui/index.ts";
import { measure, type Result, WORKLOADS } from "./benchmark.ts";
import "./dialogs.css";

const BACKENDS: Option<NonNullable<LabOptions["backend"]>>[] = [
  { value: "cpu", label: "CPU" },
  { value: "auto", label: "The faster of the two" },
  { value: "webgpu", label: "WebGPU" },
];
const MOST_THREADS = 64;

const nameOf = ({ backend, threads = 1 }: LabOptions) =>
  backend === "webgpu" ? "WebGPU" : `CPU, ${plural(threads, "thread")}`;

function Results({ results }: { results: Result[] }) {
  const names = Object.keys(WORKLOADS);
  return (
    <table class="table timings" aria-label="Milliseconds for a forward and a back-projection">
      <thead>
        <tr>
          <th scope="col">Back end</th>
          {names.map((name) => (
            <th scope="col">{name}</th>
          ))}
        </tr>
      </thead>
      <tbody>
        {results.map(({ options, milliseconds, problem }) => (
          <tr>
            <th scope="row">{nameOf(options)}</th>
            {problem ? (
              <td colSpan={names.length} class="help">
                {problem}
              </td>
            ) : (
              names.map((_, i) => <td>{i in milliseconds && `${formatNumber(milliseconds[i])} ms`}</td>)
            )}
          </tr>
        ))}
      </tbody>
    </table>
  );
}

function Benchmark() {
  const [results, setResults] = useState<Result[]>([]);
  const [running, setRunning] = useState(false);
  const closed = useMemo(() => new AbortController(), []);
  useEffect(() => () => closed.abort(), []);

  async function run() {
    const { engine } = mainBench;
    const wasPlaying = engine.playing.peek();
    const threads = new Set([1, coreInfo.peek()?.threads ?? 1]);
    const choices: LabOptions[] = [
      ...[...threads].map((count) => ({ threads: count })),
      { threads: 1, backend: "webgpu" },
    ];
    const all: Result[] = [];
    engine.pause();
    setRunning(true);
    try {
      for (const [index, choice] of choices.entries()) {
        if (closed.signal.aborted) return;
        for await (all[index] of measure(choice, closed.signal)) setResults([...all]);
      }
      announce("The benchmark has finished.");
    } finally {
      setRunning(false);
      engine.playing.value = wasPlaying;
    }
  }
  return (
    <>
      <div class="row">
        <Button icon={Gauge} disabled={running} onClick={() => run().catch(report)}>
          Run the benchmark
        </Button>
      </div>
      <p class="help">
        Times a forward and a back-projection on this device, as the fastest of five. 2-D is 176 × 176 voxels
        and lines, TOF has 17 bins, and 3-D is the teaching ring.
      </p>
      {results.length > 0 && <Results results={results} />}
      {running && <ProgressBar label="Benchmark" />}
    </>
  );
}

export function EngineDialog({ onClose }: { onClose: () => void }) {
  const [choice, setChoice] = useState(coreChoice.value);
  const [busy, setBusy] = useState(false);
  async function change(fields: CoreChoice) {
    if (busy) return;
    setBusy(true);
    setChoice({ ...choice, ...fields });
    await restartCore({ ...choice, ...fields }).catch(report);
    setChoice(coreChoice.value);
    setBusy(false);
  }
  const counts = Array.from(
    { length: Math.min(MOST_THREADS, navigator.hardwareConcurrency || 1) },
    (_, i) => `${i + 1}`,
  );
  const info = coreInfo.value;
  return (
    <Dialog title="Threads and back end" onClose={onClose}>
      <div class="stack">
        <Callout kind={crossOriginIsolated ? "info" : "warning"}>
          <span role="status">{busy || !info ? "Starting…" : `In use: ${nameOf(info)}.`}</span>{" "}
          {crossOriginIsolated
            ? "A change starts the runs again."
            : "This page is not cross-origin isolated, so it can have neither threads nor WebGPU."}
        </Callout>
        <Select
          label="Threads"
          help="Results are the same bits with any number."
          value={`${choice.threads ?? ""}`}
          options={[{ value: "", label: "Automatic" }, ...counts.map((value) => ({ value, label: value }))]}
          disabled={!crossOriginIsolated}
          onChange={(count) => change({ threads: Number(count) || undefined })}
        />
        <Select
          label="Projections on"
          help="A GPU’s results differ from the CPU’s in their last digits, and between devices."
          value={choice.backend ?? "cpu"}
          options={BACKENDS}
          disabled={!crossOriginIsolated}
          onChange={(backend) => change({ backend })}
        />
        <Benchmark />
      </div>
    </Dialog>
  );
}
