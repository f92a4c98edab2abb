import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { useBench } from "../state/bench.ts";
import { isHidden } from "../state/view.ts";

const TITLES = { object: "Object", scan: "Scan", reconstruct: "Reconstruct" };

interface PanelProps {
  id: keyof typeof TITLES;
  /** Stand beside the title. */
  tools: ComponentChildren;
  children: ComponentChildren;
}

/** Lets the room kept for a scroll bar, whose width depends on the system, count as padding. */
function useGutter(shown: boolean) {
  const panel = useRef<HTMLElement>(null);
  useLayoutEffect(() => {
    const element = panel.current;
    if (!element) return;
    const measure = () =>
      element.style.setProperty(
        "--gutter",
        `${Math.min(12, element.offsetWidth - element.clientWidth - 2)}px`,
      );
    measure();
    addEventListener("resize", measure);
    return () => removeEventListener("resize", measure);
  }, [shown]);
  return panel;
}

export function Panel({ id, tools, children }: PanelProps) {
  const heading = useId();
  const view = useBench().document.view.value;
  const shown = Object.keys(TITLES).filter((panel) => !isHidden(view, panel));
  const panel = useGutter(shown.includes(id));
  if (!shown.includes(id)) return null;
  return (
    <section ref={panel} class={`panel ${id}`} aria-labelledby={heading}>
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
