import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useId, useLayoutEffect, useRef } from "preact/hooks";
import { Button } from "./Button.tsx";

/** The room that a sheet needs at the side. */
const ROOM_PX = 270;

interface SheetProps {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}

/** Settings that leave their effect in view: left of the section that opens them, or else at the foot of the screen. */
export function Sheet({ title, onClose, children }: SheetProps) {
  const [sheet, heading] = [useRef<HTMLDivElement>(null), useId()];
  useLayoutEffect(() => {
    const [element, opener] = [sheet.current!, document.activeElement as HTMLElement | null];
    function place() {
      const room = element.closest("section")?.getBoundingClientRect().left ?? 0;
      element.classList.toggle("beside", room >= ROOM_PX);
      element.style.setProperty("--room", `${room}px`);
    }
    place();
    element.showPopover();
    element.focus();
    addEventListener("resize", place);
    return () => {
      removeEventListener("resize", place);
      if (element.contains(document.activeElement)) opener?.focus({ preventScroll: true });
    };
  }, []);
  return (
    <div
      ref={sheet}
      class="dialog sheet"
      popover="manual"
      role="dialog"
      aria-labelledby={heading}
      tabIndex={-1}
      onKeyDown={({ key }) => key === "Escape" && onClose()}
    >
      <div class="dialog-head">
        <h2 id={heading}>{title}</h2>
        <Button icon={X} label="Close" onClick={onClose} />
      </div>
      <div class="dialog-body">{children}</div>
    </div>
  );
}
