/** A program as a teacher reads it. */
import { PART_TITLES, type Program } from "../../editor/program.ts";
import { Markdown } from "../../markdown/index.ts";
import type { CodingTask } from "../format/coding.ts";
import type { CodeMark } from "../marking/behaviour.ts";
import { Findings } from "./Findings.tsx";
import "./coding.css";

export function CodeReply({ task, program, mark }: { task: CodingTask; program: Program; mark?: CodeMark }) {
  const parts = (["setup", "step"] as const).filter((part) => program[part].trim());
  return (
    <>
      <pre class="paper-code">
        {parts.map((part) => `# ${PART_TITLES[part]}\n${program[part]}`).join("\n\n")}
      </pre>
      <Findings task={task} mark={mark} />
      {mark?.hint && <Markdown text={mark.hint} />}
    </>
  );
}
