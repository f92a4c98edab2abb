import { Eye } from "lucide-preact";
import { useState } from "preact/hooks";
import { Markdown } from "../../markdown/index.ts";
import { useBench } from "../../state/bench.ts";
import { Button } from "../../ui/index.ts";
import type { Showing } from "../format/asides.ts";
import type { Settings } from "../format/settings.ts";

/** These take the panels' place, so only one of them can be on view. */
const NO_OTHER_VIEW: Settings = { inside: undefined, landscape: undefined };

/** Changes what the lab shows, such as to the inside of an iteration, and changes it back. */
export function ShowCard({ text, view }: Showing) {
  const bench = useBench();
  const [before, setBefore] = useState<Settings>();
  const now = bench.document.experiment.value.view ?? {};
  const fields = Object.keys(view);
  const shown = before !== undefined && fields.every((field) => now[field] !== undefined);
  function show() {
    setBefore(Object.fromEntries(fields.map((field) => [field, now[field]])));
    bench.document.setView({ ...NO_OTHER_VIEW, ...view });
    const lab = document.querySelector(".lesson-lab");
    if (lab && getComputedStyle(lab).position !== "sticky") lab.querySelector(".lab")?.scrollIntoView();
  }
  function putBack() {
    bench.document.setView({ ...before, ...NO_OTHER_VIEW });
    setBefore(undefined);
  }
  return (
    <div class="showing">
      <Markdown text={text} />
      <Button icon={Eye} disabled={!bench.opened.value} onClick={shown ? putBack : show}>
        {shown ? "Back to the images" : "Show me"}
      </Button>
    </div>
  );
}
