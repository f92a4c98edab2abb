/** Whether a figure that was opened has come out the same. */
import { useEffect, useState } from "preact/hooks";
import { notify, report } from "../services/notices.ts";
import { Button, Callout } from "../ui/index.ts";
import { desk, type Drawn } from "./desk.ts";
import { hashOf } from "./figure.ts";
import { type Original, original, supply } from "./reproduce.ts";

const MOST_LISTED = 8;

export function MissingFiles({ name, missing }: Original) {
  async function pick({ currentTarget: input }: { currentTarget: HTMLInputElement }) {
    const matched = await supply([...(input.files ?? [])]);
    if (!matched) notify("None of those files has the contents that the figure was made from.", "error");
    input.value = "";
  }
  return (
    <Callout kind="warning" actions={<Button onClick={() => (original.value = undefined)}>Close</Button>}>
      <div class="stack">
        <p>
          <strong>{name}</strong> was made from files that it does not hold. Choose them to compute it again.
          They are known by their contents, so their names may have changed.
        </p>
        {missing.slice(0, MOST_LISTED).map((file) => (
          <p>
            {file.name} <code>SHA-256 {file.sha256}</code>
          </p>
        ))}
        {missing.length > MOST_LISTED && <p>And {missing.length - MOST_LISTED} more.</p>}
        <input
          type="file"
          multiple
          aria-label="The figure's files"
          onChange={(event) => pick(event).catch(report)}
        />
      </div>
    </Callout>
  );
}

function causeOfDifference({ stamp }: Original, { results }: Drawn): string {
  if (stamp.backend !== "cpu" || results.backend !== "cpu") {
    return "Only the CPU gives the same bits everywhere, and one of the two was computed on a GPU.";
  }
  return stamp.program === results.catalogue.version
    ? "It was made by this same version, so the experiment within it has probably been altered."
    : `It was made by petlab ${stamp.program}, and this is ${results.catalogue.version}.`;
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
              : `The numbers computed here do not match the hash in ${name}. ${causeOfDifference(opened, drawn!)}`}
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
