/** What a coding task asks of a program, each beside what the program did. */
import { Check as Tick, CircleDashed, X } from "lucide-preact";
import type { Behaviour, CodingTask } from "../format/coding.ts";
import type { CodeMark } from "../marking/behaviour.ts";
import { Readings } from "./Readings.tsx";

function demand(behaviour: Behaviour): string {
  if (behaviour.kind !== "matches") return "Never raises the objective";
  return `Has the iterates of ${behaviour.run ?? "the reference"}`;
}

/** Without a `mark`, the program has not been checked. */
export function Findings({ task, mark }: { task: CodingTask; mark?: CodeMark }) {
  const checks = task.behaviours.flatMap((behaviour) => (behaviour.kind === "figure" ? behaviour.check : []));
  const others = task.behaviours.filter(({ kind }) => kind !== "figure");
  return (
    <div class="findings">
      {others.length > 0 && (
        <ul class="readings">
          {others.map((behaviour) => {
            const finding = mark?.findings.find((each) => each.behaviour === behaviour);
            const [Icon, state] = !finding
              ? [CircleDashed, "waiting"]
              : finding.met
                ? [Tick, "met"]
                : [X, "not met"];
            return (
              <li data-state={state}>
                <Icon size={16} role="img" aria-label={state} />
                <span>{demand(behaviour)}</span>
                <b>{finding?.seen ?? "…"}</b>
              </li>
            );
          })}
        </ul>
      )}
      {checks.length > 0 && (
        <Readings checks={checks} readings={mark?.findings.flatMap(({ reading }) => reading ?? [])} />
      )}
    </div>
  );
}
