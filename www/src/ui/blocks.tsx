/** Pieces of layout. */
import { ChevronRight, CircleAlert, Info, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";

/** A section that folds away. What it holds is rendered only while it is open. */
export function Fold(props: { title: string; open?: boolean; children: ComponentChildren }) {
  const [chosen, setChosen] = useState<boolean>();
  const open = chosen ?? props.open ?? false;
  const section = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (chosen) section.current?.scrollIntoView({ block: "nearest" });
  }, [chosen]);
  return (
    <div ref={section} class="fold">
      <button type="button" class="fold-head" aria-expanded={open} onClick={() => setChosen(!open)}>
        <ChevronRight size={14} aria-hidden="true" />
        {props.title}
      </button>
      {open && <div class="stack">{props.children}</div>}
    </div>
  );
}

const ICONS = { info: Info, warning: TriangleAlert, error: CircleAlert };

interface CalloutProps {
  kind?: keyof typeof ICONS;
  children: ComponentChildren;
  actions?: ComponentChildren;
}

export function Callout({ kind = "info", children, actions }: CalloutProps) {
  const Icon = ICONS[kind];
  return (
    <div class={`callout ${kind}`} role={kind === "error" ? "alert" : undefined}>
      <Icon size={16} aria-hidden="true" />
      <div class="callout-text">{children}</div>
      {actions && <div class="row">{actions}</div>}
    </div>
  );
}

/** Without a fraction it shows only that work goes on. */
export function ProgressBar({ label, fraction }: { label: string; fraction?: number }) {
  return fraction ? <progress aria-label={label} value={fraction} /> : <progress aria-label={label} />;
}
