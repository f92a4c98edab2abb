import type { ComponentChildren } from "preact";
import { useId } from "preact/hooks";
import { useBench } from "../state/bench.ts";
import { isHidden } from "../state/view.ts";

const TITLES = { object: "Object", scan: "Scan", reconstruct: "Reconstruct" };

interface PanelProps {
  id: keyof typeof TITLES;
  /** Stand beside the title. */
  tools: ComponentChildren;
  children: ComponentChildren;
}

export function Panel({ id, tools, children }: PanelProps) {
  const heading = useId();
  const view = useBench().document.view.value;
  const shown = Object.keys(TITLES).filter((panel) => !isHidden(view, panel));
  if (!shown.includes(id)) return null;
  return (
    <section class={`panel ${id}`} aria-labelledby={heading}>
      <div class="panel-head">
        <h2 id={heading}>
          <span aria-hidden="true">{shown.indexOf(id) + 1}</span>
          {TITLES[id]}
        </h2>
        {tools}
      </div>
      {children}
    </section>
  );
}

/** Stands in for an image that is not there, or not yet. */
export function Blank({ children }: { children?: ComponentChildren }) {
  return (
    <div class="blank">
      <div class="stage">{children}</div>
    </div>
  );
}
