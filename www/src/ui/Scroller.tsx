import { ChevronDown } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useRef, useState } from "preact/hooks";
import { useSize } from "./use-size.ts";

/** So little is only padding. */
const SLACK_PX = 10;

/** Scrolls where it is given too little height, and says so, since many systems hide their scroll bars. */
export function Scroller({ children }: { children: ComponentChildren }) {
  const [frame, content] = [useRef<HTMLDivElement>(null), useRef<HTMLDivElement>(null)];
  const [scrolled, setScrolled] = useState(0);
  const below = useSize(content).height - useSize(frame).height - scrolled;
  return (
    <div class="scroll-area">
      <div ref={frame} onScroll={({ currentTarget }) => setScrolled(currentTarget.scrollTop)}>
        <div ref={content}>{children}</div>
      </div>
      {below > SLACK_PX && (
        <button
          type="button"
          class="more-below"
          onClick={() => frame.current?.scrollBy(0, frame.current.clientHeight)}
        >
          More <ChevronDown size={12} aria-hidden="true" />
        </button>
      )}
    </div>
  );
}
