/** Whether a figure that was opened has come out the same. */
import { useEffect, useState } from "preact/hooks";
import { report } from "../services/notices.ts";
import { Callout } from "../ui/index.ts";
import { RESOLUTION, summaryOf, worstPanel } from "./agreement.ts";
import { desk, type Drawn } from "./desk.ts";
import { hashOf } from "./figure.ts";
import { letterOf } from "./layout.ts";
import type { Original } from "./reproduce.ts";

function closeness({ stamp }: Original, drawn: Drawn): string {
  if (!stamp.summary)
    return "The file holds no summary of its numbers, so the size of the difference is unknown.";
  const { panel, difference } = worstPanel(stamp.summary, summaryOf(drawn));
  if (difference === Infinity) return `Panel ${letterOf(panel)} has a different number of values.`;
  if (difference < RESOLUTION) return "They agree to about 1 part in a billion, or better.";
  const rounded = (value: number) => Number(value.toPrecision(1)).toLocaleString("en");
  const size = difference < 0.01 ? `1 part in ${rounded(1 / difference)}` : `${rounded(100 * difference)}%`;
  return `They differ by up to about ${size} (root mean square), in panel ${letterOf(panel)}.`;
}

/** Only what is known: a hash cannot tell why numbers differ. */
function circumstances({ stamp }: Original, { results }: Drawn): string {
  if (stamp.backend !== "cpu" || results.backend !== "cpu") {
    return "Only the CPU gives the same bits everywhere, and one of the two was computed on a GPU.";
  }
  return stamp.program === results.catalogue.version
    ? `Both say that they were computed by petlab ${stamp.program}, on the CPU.`
    : `It was made by petlab ${stamp.program}, and this is ${results.catalogue.version}. The manual's page on upgrading lists each corrected result.`;
}

export function Verdict(opened: Original) {
  const drawn = desk.drawn.value;
  const [hashed, setHashed] = useState<{ of: Drawn; hash: string }>();
  useEffect(() => {
    if (drawn?.complete && drawn.job.experiment === opened.experiment) {
      hashOf(drawn).then((hash) => setHashed({ of: drawn, hash }), report);
    }
  }, [drawn, opened.experiment]);
  const { name, stamp } = opened;
  const hash = hashed?.of === drawn && drawn?.job.experiment === opened.experiment ? hashed?.hash : undefined;
  const same = hash === stamp.sha256;
  return (
    <div role="status" class="verdict">
      {hash === undefined ? (
        <Callout>The experiment in {name} is computed again, to compare its results.</Callout>
      ) : (
        <Callout kind={same ? "info" : "warning"}>
          <p>
            <strong>{same ? "Identical." : "Not identical."}</strong>{" "}
            {same
              ? `The numbers computed here match the hash in ${name}, bit for bit.`
              : `The numbers computed here do not match the hash in ${name}. ${closeness(opened, drawn!)} ${circumstances(opened, drawn!)}`}
          </p>
          <p>
            <code>SHA-256 {hash}</code>
          </p>
          {!same && (
            <p>
              <code>Expected {stamp.sha256}</code>
            </p>
          )}
        </Callout>
      )}
    </div>
  );
}
