import type { ComponentChildren } from "preact";
import { useBench } from "../state/bench.ts";
import { isLocked, isOffered } from "../state/view.ts";
import { Fold } from "../ui/index.ts";

/** Whether the experiment's view shows a control, and lets it be used. */
export function useControl(id: string): { offered: boolean; usable: boolean } {
  const view = useBench().document.view.value;
  const offered = isOffered(view, id);
  return { offered, usable: offered && !isLocked(view, id) };
}

/** Controls that a link or lesson can hide or lock. An id is the path of the field that they set. */
export function Control({ id, children }: { id: string; children: ComponentChildren }) {
  const { offered, usable } = useControl(id);
  if (!offered) return null;
  return (
    <fieldset class="control" disabled={!usable}>
      {children}
    </fieldset>
  );
}

/** Controls that fold away. Where a view names the few to show, they stand in the open. */
export function More(props: { title: string; ids: string[]; open?: boolean; children: ComponentChildren }) {
  const view = useBench().document.view.value;
  if (!props.ids.some((id) => isOffered(view, id))) return null;
  return view.show ? <div class="stack unfolded">{props.children}</div> : <Fold {...props} />;
}
