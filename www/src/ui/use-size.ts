import type { RefObject } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";

/** An element's size in pixels, which is 0 until it has been laid out. */
export function useSize(ref: RefObject<Element | null>): { width: number; height: number } {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    // Waiting a frame keeps a size that depends on this one from being reported as a loop.
    const observer = new ResizeObserver(([{ contentRect }]) =>
      requestAnimationFrame(() => setSize({ width: contentRect.width, height: contentRect.height })),
    );
    observer.observe(ref.current!);
    return () => observer.disconnect();
  }, []);
  return size;
}
