/** A few cards that each point at a part of the lab. The lab stays in use meanwhile. */
import { useId, useLayoutEffect, useRef, useState } from "preact/hooks";
import { showDialog } from "../../services/dialogs.ts";
import { Button, clamp, useSize } from "../../ui/index.ts";
import "./tour.css";

const STOPS = [
  {
    part: ".panel.object",
    title: "The object",
    text: "This is the truth that a scanner never sees. Choose another phantom, or take the ellipse tool and draw a lesion.",
  },
  {
    part: ".panel.scan",
    title: "Its scan",
    text: "The sinogram holds the counts on every line through the object. Lower the counts, and watch the noise reach the images.",
  },
  {
    part: ".panel.reconstruct .scroll-area",
    title: "The reconstructions",
    text: "Each run is an algorithm at work on those counts. Σ shows what happens inside one of its iterations.",
  },
  {
    part: ".transport",
    title: "The race",
    text: "Space plays and pauses, and ← and → go back and forth. The curves beneath show which run gets there sooner.",
  },
  {
    part: ".site-header",
    title: "Where next",
    text: "Examples has a set-up for each method, and Lessons a course. Share copies a link to just what you see. Nothing leaves this tab.",
  },
];

const MARGIN_PX = 10;

/** Beside the part if there is room, or else below or above it, and always on the screen. */
function placeBy(part: DOMRect, { width, height }: DOMRect): [number, number] {
  const [across, down] = [innerWidth - width - MARGIN_PX, innerHeight - height - MARGIN_PX];
  const beside = [part.right + MARGIN_PX, part.left - width - MARGIN_PX].find(
    (x) => x >= MARGIN_PX && x <= across,
  );
  if (beside !== undefined) return [beside, clamp(part.top, MARGIN_PX, down)];
  const top = [part.bottom + MARGIN_PX, part.top - height - MARGIN_PX].find(
    (y) => y >= MARGIN_PX && y <= down,
  );
  return [clamp(part.right - width, MARGIN_PX, across), top ?? down];
}

function Tour({ onClose }: { onClose: () => void }) {
  const [stops] = useState(() => STOPS.filter(({ part }) => document.querySelector(part)));
  const [index, setIndex] = useState(0);
  const [card, heading] = [useRef<HTMLDivElement>(null), useId()];
  const { height } = useSize(card);
  const { part, title, text } = stops[index];
  const last = index === stops.length - 1;

  useLayoutEffect(() => {
    const listening = new AbortController();
    card.current!.showPopover();
    card.current!.focus();
    addEventListener("keydown", ({ key }) => key === "Escape" && onClose(), listening);
    addEventListener("hashchange", onClose, listening);
    return () => listening.abort();
  }, []);
  useLayoutEffect(() => {
    const [element, target] = [card.current!, document.querySelector(part)];
    if (!target) return;
    function place() {
      const [left, top] = placeBy(target!.getBoundingClientRect(), element.getBoundingClientRect());
      Object.assign(element.style, { left: `${left}px`, top: `${top}px` });
    }
    const listening = new AbortController();
    target.setAttribute("data-toured", "");
    target.scrollIntoView({ block: "nearest" });
    place();
    for (const type of ["resize", "scroll"]) addEventListener(type, place, listening);
    return () => {
      listening.abort();
      target.removeAttribute("data-toured");
    };
  }, [part, height]);

  return (
    <div ref={card} class="tour" popover="manual" role="dialog" aria-labelledby={heading} tabIndex={-1}>
      <div aria-live="polite">
        <h2 id={heading}>{title}</h2>
        <p>{text}</p>
      </div>
      <div class="row">
        <span class="help spacer">
          {index + 1} of {stops.length}
        </span>
        {!last && (
          <Button kind="quiet" onClick={onClose}>
            End the tour
          </Button>
        )}
        {index > 0 && <Button onClick={() => setIndex(index - 1)}>Back</Button>}
        <Button key="onward" kind="primary" onClick={() => (last ? onClose() : setIndex(index + 1))}>
          {last ? "Done" : "Next"}
        </Button>
      </div>
    </div>
  );
}

export function showTour(): void {
  showDialog((close) => <Tour onClose={close} />);
}
