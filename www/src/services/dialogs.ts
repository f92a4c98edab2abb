import { signal } from "@preact/signals";
import type { ComponentChildren } from "preact";

export const openDialog = signal<ComponentChildren>(undefined);

/** Shows a `<Dialog>` above any page, in place of the one that is open. */
export function showDialog(render: (close: () => void) => ComponentChildren): void {
  const dialog: ComponentChildren = render(() => {
    if (openDialog.peek() === dialog) openDialog.value = undefined;
  });
  openDialog.value = dialog;
}
