import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { useSize } from "../ui/index.ts";

interface SizedProps {
  /** What a screen reader says for it. */
  description: string;
  children: (size: { width: number; height: number; em: number }) => ComponentChildren;
}

/** An SVG element that fills the room that the style sheet gives it, in the type size that it finds there. */
export function Sized({ description, children }: SizedProps) {
  const room = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(room);
  return (
    <div ref={room} class="sized">
      {width > 0 && height > 0 && (
        <svg width={width} height={height} role="img" aria-label={description}>
          {children({ width, height, em: parseFloat(getComputedStyle(room.current!).fontSize) })}
        </svg>
      )}
    </div>
  );
}
